# Two routes from a to d: a fast one through b, whose second link is slower on
# the way back, and a slow, slightly lossy one through c.
#
#       b
#     /   \
#   a       d
#     \   /
#       c
version: 1
name: diamond
nodes:
  a: {router-id: 10.255.0.1}
  b:
  c:
  d:
links:
  - {ends: [a, b], delay: 5ms}
  - {ends: [b, d], delay: 5ms, reverse: {delay: 7ms}}
  - {ends: [a, c], delay: 20ms, jitter: 1ms, loss: 0.1%, metric: 10, te-metric: 5}
  - {ends: [c, d], name: subsea, rate: 1Gbit, utilization: 40%}
pce:
  overwhelm: {reports-per-second: 500, duration: 10s}
lsps:
  - name: gold
    from: a
    to: d
    dataplane: sr-mpls
    path: [b, d]
    measure: &everything
      delay:
        modes: [one-way, two-way]
        transmit: 100ms
        interval: 1s
        report: 5s
        threshold: 2ms
        upper: 25ms
        lower: 15ms
      loss: {modes: [one-way], method: inferred, transmit: 10ms, interval: 5s, report: 5s, upper: 2%}
      bandwidth: {interval: 1s, report: 5s}
      liveness: {transmit: 100ms, interval: 1s}
  - name: gold6
    from: a
    to: d
    dataplane: srv6
    path: [b, d]
    measure: *everything
