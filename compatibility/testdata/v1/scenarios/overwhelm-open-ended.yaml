name: without OVERLOADED-DURATION the PCC holds its reports until the PCE clears the state
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 5ms}]
  pce:
    overwhelm: {reports-per-second: 10}
  lsps:
    - {name: gold, from: a, to: b, measure: {delay: {transmit: 100ms, interval: 1s, report: 0s, upper: 50ms}}}
    - {name: bulk, count: 20, from: a, to: b, measure: {delay: {transmit: 500ms, interval: 1s, report: 1s}}}
steps:
  - expect: {event: overwhelm, at: a, peer: pce, state: entered, duration: {absent: true}}

  # LSP state is still reported meanwhile.
  - create: {name: late, from: a, to: b}
  - expect: {event: lsp, lsp: late, path: [a, b], within: 500ms}

  - impair: {link: [a, b], delay: 100ms}
  - expect: {event: overwhelm, at: a, state: cleared}
  - expect: {event: delay, lsp: gold, anomaly: true, after: previous}
