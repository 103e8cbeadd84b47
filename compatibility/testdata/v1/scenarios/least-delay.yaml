name: the least-delay path differs from the IGP's, and probes measure the delay that the PCE computed
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, d], delay: 50ms}
    - {ends: [a, b], delay: 4ms}
    - {ends: [b, c], delay: 6ms}
    - {ends: [c, d], delay: 8ms}
  lsps:
    - &shortest {name: shortest, from: a, to: d, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
    - {<<: *shortest, name: fast-sr-mpls, optimize: delay}
    - {<<: *shortest, name: fast-srv6, optimize: delay, dataplane: srv6}
    - {<<: *shortest, name: fast-mpls-te, bounds: {delay: 30ms}, dataplane: mpls-te, initiator: pcc}
steps:
  - expect: {event: lsp, lsp: shortest, path: [a, d]}
  - expect: {event: lsp, lsp: fast-*, path: [a, b, c, d]}

  - request: {from: a, to: d, optimize: delay, computed: true}
  - expect: {event: reply, at: a, found: true, path: [a, b, c, d], delay: 18ms}
  - expect: {event: delay, lsp: fast-*, avg: {near: 18ms}}
  - expect: {event: delay, lsp: shortest, avg: {near: 50ms}}
