name: FRR asks for a path within a delay bound, takes it, and delegates it
topology:
  nodes:
    a: {pcc: frr}
    b:
    c:
    d:
  links:
    - {ends: [a, b], delay: 5ms, metric: 20}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms}
    - {ends: [c, d], delay: 20ms}
  lsps:
    - {name: fast-1, from: a, to: d, initiator: pcc, bounds: {delay: 20ms}}
    - {name: short-1, from: a, to: d, initiator: pcc, bounds: {delay: 50ms}}
steps:
  - expect: {event: lsp, lsp: fast-1, state: active, path: [a, b, d], within: 30s}
  - expect: {event: lsp, lsp: short-1, state: active, path: [a, c, d]}
  - update: {lsp: short-1, path: [b, d]}
  - expect: {event: lsp, lsp: short-1, state: active, path: [a, b, d]}
