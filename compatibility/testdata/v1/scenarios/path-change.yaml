name: a path change starts new statistics, and gives no false liveness down
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 150ms}
    - {ends: [c, d], delay: 150ms}
  lsps:
    - &lsp
      name: sr-mpls
      from: a
      to: d
      path: [b, d]
      measure:
        delay: {transmit: 100ms, interval: 1s, report: 3s}
        liveness: {transmit: 100ms, interval: 1s}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te, initiator: pcc}
steps:
  - expect: {event: delay, lsp: "*", avg: {near: 10ms}}
  - wait: 1500ms # so that the next report would mix both paths

  - update: {lsp: sr-mpls, path: [c, d]}
  - update: {lsp: srv6, path: [c, d]}
  - update: {lsp: mpls-te, path: [c, d]}
  - never: {event: liveness, state: down, for: 1500ms}
  - never: {event: delay, min: {not: {near: 300ms}}, for: 3s}
  - expect: {event: delay, lsp: "*", min: {near: 300ms}, avg: {near: 300ms}}
  - expect: {event: lsp, lsp: "*", path: [a, c, d], after: start}
