name: a head-end's own LSP gets a path within its delay bound, and packets take the path that is reported
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms, metric: 20}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms} # the IGP's choice
    - {ends: [c, d], delay: 20ms}
  lsps: [{name: fast-1, from: a, to: d, initiator: pcc, bounds: {delay: 20ms}}]
steps:
  - expect: {event: lsp, lsp: fast-1, state: up, path: [a, b, d]}
  - expect: {message: PCRpt, from: a, lsp: fast-1, fields: {LSP.delegate: true}}
  - trace: {lsp: fast-1}
