# A PCEP message has room for some 16,300 samples, and this report has 17,000.
name: a bandwidth report that does not fit one message is split
long: true
topology:
  nodes:
    a: {keepalive: 0s}
    b: {pcc: none}
  links: [{ends: [a, b]}]
  pce: {keepalive: 0s}
  lsps:
    - {name: gold, from: a, to: b, measure: {bandwidth: {interval: 1s, report: 17000s}}}
steps:
  - never: {event: bandwidth, for: 16990s}
  - expect: {event: bandwidth, lsp: gold, samples: 0, count: 2, within: 20s}
