name: computed paths keep off an excluded node, link and SRLG
strict: true
topology:
  nodes: {a, b, c, d, e}
  links:
    - {ends: [a, b]} # the IGP's choice is a, b, e
    - {ends: [b, e], srlg: [7]}
    - {ends: [a, c], metric: 20}
    - {ends: [c, e], srlg: [7]}
    - {ends: [a, d], metric: 40}
    - {ends: [d, e]}
    - {ends: [b, c], metric: 15}
  lsps:
    - {name: off-node, from: a, to: e, exclude: [b]}
    - {name: off-link, from: a, to: e, exclude: [b-e, a-c]}
    - {name: off-srlg, from: a, to: e, exclude-srlg: [7]}
    - {name: own-off-node, from: a, to: e, initiator: pcc, exclude: [b]}
    - {name: own-off-link, from: a, to: e, initiator: pcc, exclude: [b-e, a-c]}
    - {name: own-off-srlg, from: a, to: e, initiator: pcc, exclude-srlg: [7]}
steps:
  - expect: {event: lsp, lsp: [off-node, off-link, off-srlg, own-off-node, own-off-link, own-off-srlg], state: up}
  - trace: {lsp: off-node, path: [a, c, e]}
  - trace: {lsp: off-link, path: [a, b, c, e]}
  - trace: {lsp: off-srlg, path: [a, d, e]}
  - trace: {lsp: own-off-node, path: [a, c, e]}
  - trace: {lsp: own-off-link, path: [a, b, c, e]}
  - trace: {lsp: own-off-srlg, path: [a, d, e]}

  - request: {from: a, to: e, exclude: [b]}
  - expect: {event: reply, path: [a, c, e]}
  - request: {from: a, to: e, exclude: [b-e, a-c]}
  - expect: {event: reply, path: [a, b, c, e]}
  - request: {from: a, to: e, exclude-srlg: [7]}
  - expect: {event: reply, path: [a, d, e]}
  - request: {from: a, to: e, exclude: [d], exclude-srlg: [7]}
  - expect: {event: reply, found: false}

  # The two cheapest paths share SRLG 7, so an SVEC with the S flag gets another pair.
  - request: {from: a, to: e, diverse: srlg}
  - expect: {event: reply, path: [a, d, e]}

  - update: {lsp: off-node, exclude: [b, c]}
  - expect: {event: lsp, lsp: off-node, state: up, path: [a, d, e]}
  - trace: {lsp: off-node, path: [a, d, e]}
