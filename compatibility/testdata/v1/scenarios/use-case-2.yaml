name: "use case 2: the PCC reports to the PCE, and the PCE moves the LSP"
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms, metric: 20}
    - {ends: [c, d], delay: 20ms}
  pce: {reroute: {}}
  lsps:
    - {name: gold, from: a, to: d, measure: {delay: {transmit: 100ms, interval: 1s, report: 2s, upper: 70ms}}}
steps:
  - expect: {event: delay, lsp: gold, avg: {near: 10ms}}
  - impair: {link: [b, d], delay: 150ms}
  - expect: {event: delay, at: pce, lsp: gold, anomaly: true}
  - expect: {event: lsp, lsp: gold, path: [a, c, d], after: previous}
  - expect: {event: delay, lsp: gold, avg: {near: 40ms}, anomaly: false, after: previous}
