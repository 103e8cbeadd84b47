version: 1
name: pola
nodes:
  Zürich: {router-id: 192.0.2.1, ipv6: '2001:db8::1', sid: 16000, locator: 'fcbb:0:1::/48'}
  192.0.2.2: {router-id: 192.0.2.2}
links:
  - {ends: [Zürich, 192.0.2.2], ipv4: [10.1.0.1/24, 10.1.0.2/24], sids: [24000, 24000], metric: 7, te-metric: 8, delay: 900us}
  - {ends: [Zürich, 192.0.2.2]}
