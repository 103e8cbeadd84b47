version: 1
name: frr
nodes:
  Zürich: {router-id: 192.0.2.1, ipv6: '2001:db8::1', sid: 20001, msd: 8}
  r2: {router-id: 192.0.2.2, sid: 777}
  100.64.0.3: {}
links:
  - {ends: [Zürich, r2], ipv4: [10.1.0.1/24, 10.1.0.2/24], sids: [15007, 0], te-metric: 5, colors: 3, utilization: 25%, delay: 1.5ms, jitter: 100us, loss: 0.5%, rate: 800Gbit, reverse: {metric: 20, te-metric: 20, colors: 0, utilization: 0%, delay: 2.5ms, jitter: 0s, loss: 0%, rate: 0bit}}
  - {ends: [Zürich, r2], ipv4: [10.2.0.1/30, 10.2.0.2/30], ipv6: ['2001:db8:2::1/64', '2001:db8:2::2/64'], metric: 30, delay: 9ms}
  - {ends: [100.64.0.3, r2]}
