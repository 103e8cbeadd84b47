# Delays are uniform from 20 to 80 ms, so consecutive probes differ by 20 ms on
# average. Each bound is five standard deviations away, for 200 probes.
name: jitter shows in the extremes and in the delay variation
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 50ms, jitter: 30ms}]
  lsps:
    - &lsp {name: sr-mpls, from: a, to: b, measure: {delay: {transmit: 20ms, interval: 4s, report: 4s}}}
    - {<<: *lsp, name: srv6, dataplane: srv6}
steps:
  - expect:
      event: delay
      lsp: "*"
      avg: {min: 43ms, max: 58ms}
      min: {min: 19.8ms, max: 27ms}
      max: {min: 75ms}
      variation: {min: 14ms, max: 26ms}
