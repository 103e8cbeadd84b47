name: bandwidth samples follow each LSP's own traffic
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 5ms}]
  lsps:
    - &lsp {name: sr-mpls, from: a, to: b, measure: {bandwidth: {interval: 1s, report: 3s}}}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te}
    - {<<: *lsp, name: idle}
steps:
  - traffic: {lsp: sr-mpls, rate: 1Mbit}
  - traffic: {lsp: srv6, rate: 500kbit}
  - traffic: {lsp: mpls-te, rate: 100kbit}
  - expect: {event: bandwidth, lsp: sr-mpls, samples: {near: 1Mbit}}
  - expect: {event: bandwidth, lsp: srv6, samples: {near: 500kbit}}
  - expect: {event: bandwidth, lsp: mpls-te, samples: {near: 100kbit}}
  - expect: {event: bandwidth, lsp: idle, samples: 0, count: 2}

  - traffic: {lsp: sr-mpls, rate: 0}
  - expect: {event: bandwidth, lsp: sr-mpls, samples: 0}
