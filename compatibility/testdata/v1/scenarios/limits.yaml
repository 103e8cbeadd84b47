name: a PCC keeps to its limits on measured LSPs and on the rate of reports
topology:
  nodes:
    a: {max-measured-lsps: 20, max-reports-per-second: 8}
    b:
  links: [{ends: [a, b], delay: 5ms}]
  pce:
    overwhelm: {reports-per-second: 12} # 20 reports a second would pass this
  lsps:
    - {name: bulk, count: 20, from: a, to: b, measure: &delay {delay: {transmit: 500ms, interval: 1s, report: 1s}}}
steps:
  - never: {event: overwhelm, for: 6s}
  - expect: {event: delay, lsp: bulk-*, avg: {near: 5ms}}

  - create: {name: excess, from: a, to: b, measure: *delay}
  - expect: {event: error, at: pce, lsp: excess}
  - create: {name: unmeasured, from: a, to: b}
  - expect: {event: lsp, lsp: unmeasured, path: [a, b]}
  - never: {event: delay, lsp: excess, for: 4s}
