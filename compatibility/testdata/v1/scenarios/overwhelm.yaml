name: 200 LSPs overwhelm the PCE, and a failure that happens meanwhile is reported after the clear
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, c], delay: 5ms}
    - {ends: [b, c], delay: 5ms}
    - {ends: [a, d], delay: 5ms}
  pce:
    overwhelm: {reports-per-second: 100, duration: 5s}
  lsps:
    - &watched {name: watched-sr-mpls, from: a, to: d, measure: {liveness: {transmit: 100ms, interval: 1s}}}
    - {<<: *watched, name: watched-srv6, dataplane: srv6}
steps:
  - expect: {event: liveness, lsp: watched-*, state: up}
  - never: {event: overwhelm, for: 2s}

  - create: {name: bulk-sr-mpls, count: 100, from: a, to: c, measure: &busy {delay: {transmit: 1s, interval: 1s, report: 1s}}}
  - create: {name: bulk-srv6, count: 100, from: b, to: c, dataplane: srv6, measure: *busy}
  - expect: {event: overwhelm, at: a, state: entered, duration: 5s, after: start}
  - expect: {event: overwhelm, at: b, state: entered, duration: 5s, after: start}

  - fail: {link: [a, d]}
  - never: {event: liveness, for: 2s}
  - expect: {event: overwhelm, at: a, state: cleared}
  - expect: {event: liveness, lsp: watched-*, state: down, within: 2s}
