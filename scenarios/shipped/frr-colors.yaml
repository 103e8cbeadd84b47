name: FRR takes two policies of different colours to one endpoint, and each carries packets on its own path
strict: true
topology:
  nodes:
    a: {pcc: frr}
    b:
    c:
    d:
  # The IGP's path is the direct link, which neither policy takes.
  links: [{ends: [a, b]}, {ends: [b, d]}, {ends: [a, c]}, {ends: [c, d]}, {ends: [a, d]}]
  lsps:
    - {name: gold, from: a, to: d, color: 100, path: [b, d]}
    - {name: silver, from: a, to: d, color: 200, path: [c, d]}
steps:
  - expect: {event: lsp, lsp: gold, state: active, path: [a, b, d], within: 30s}
  - expect: {event: lsp, lsp: silver, state: active, path: [a, c, d]}
  - trace: {from: a, to: d, color: 100, path: [a, b, d]}
  - trace: {from: a, to: d, color: 200, path: [a, c, d]}

  # Each is updated by itself.
  - update: {lsp: gold, path: [c, d]}
  - update: {lsp: silver, path: [b, d]}
  - trace: {from: a, to: d, color: 100, path: [a, c, d]}
  - trace: {from: a, to: d, color: 200, path: [a, b, d]}

  - create: {name: bronze, from: a, to: d, color: 300, binding-sid: 4321, path: [c, d]}
  - expect: {event: lsp, lsp: bronze, state: active, binding-sid: 4321}
  - trace: {from: a, binding-sid: 4321, to: d, path: [a, c, d]}

  - delete: {lsp: gold}
  - expect: {event: lsp, lsp: gold, state: removed}
  - trace: {from: a, to: d, color: 200, path: [a, b, d]}
