name: FRR sets up, moves and removes an LSP at the PCE's word
topology:
  nodes:
    a: {pcc: frr}
    b:
    c:
    d:
  links: [{ends: [a, b]}, {ends: [b, d]}, {ends: [a, c]}, {ends: [c, d]}]
steps:
  - expect: {event: session, at: pce, peer: a, state: up, within: 30s}
  - create: {name: gold, from: a, to: d, path: [b, d]}
  - expect: {event: lsp, lsp: gold, state: active, path: [a, b, d]}
  - update: {lsp: gold, path: [c, d]}
  - expect: {event: lsp, lsp: gold, state: active, path: [a, c, d]}
  - delete: {lsp: gold}
  - expect: {event: lsp, lsp: gold, state: removed}
  - never: {event: session, state: down, for: 5s}
