name: an SRLG or a node takes all of its links down, and a path that avoids the SRLG goes on forwarding
topology:
  nodes: {a: , b: {pcc: none}, c: {pcc: none}, d: {pcc: none}}
  links:
    - {ends: [a, b], srlg: [7]}
    - {ends: [b, d]}
    - {ends: [a, c], metric: 20}
    - {ends: [c, d], metric: 20}
    - {ends: [a, d], srlg: [7], metric: 30}
  lsps:
    - {name: short, from: a, to: d, path: [b, d]}
    - {name: direct, from: a, to: d, path: [d]}
    - {name: safe, from: a, to: d, exclude-srlg: [7]}
steps:
  - expect: {event: lsp, lsp: safe, state: up, path: [a, c, d]}
  - fail: {srlg: 7}
  - trace: {lsp: short, delivered: false, path: [a], within: 500ms}
  - trace: {lsp: direct, delivered: false, path: [a], within: 500ms}
  - trace: {lsp: safe, path: [a, c, d]}

  # The link from a to b is held by both failures, so it stays down until both are restored.
  - fail: {node: b}
  - restore: {srlg: 7}
  - trace: {lsp: direct, path: [a, d]}
  - trace: {lsp: short, delivered: false, path: [a], within: 500ms}
  - restore: {node: b}
  - trace: {lsp: short, path: [a, b, d]}
