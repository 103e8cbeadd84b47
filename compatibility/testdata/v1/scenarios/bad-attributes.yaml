name: attributes that break the draft's rules are refused, and the session stays up
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 5ms}]
  lsps:
    - {name: gold, from: a, to: b, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
steps:
  - create: {name: wrong, from: a, to: b, unchecked: true, measure: &wrong {delay: {modes: [two-way], transmit: 100ms, interval: 5s, report: 1s}}}
  - expect: {event: error, at: pce, lsp: wrong, type: 24, value: 1}

  - create: {name: mpls-pm-on-srv6, from: a, to: b, dataplane: srv6, unchecked: true, measure: {liveness: {protocol: mpls-pm}}}
  - expect: {event: error, at: pce, lsp: mpls-pm-on-srv6, type: 24, value: 1}

  # A refused update leaves the old attributes in force.
  - update: {lsp: gold, unchecked: true, measure: *wrong}
  - expect: {event: lsp, lsp: gold, error: 4}
  - never: {event: session, for: 2s}
  - expect: {event: delay, lsp: gold, mode: one-way, avg: {near: 5ms}, count: 2}
