name: on each data plane, packets take the LSP's path and not the IGP's, and are lost with its link
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, c], delay: 5ms}
    - {ends: [a, c], delay: 5ms}
  lsps:
    - &lsp {name: sr-mpls, from: a, to: c, path: [b, c]}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te}
steps:
  - trace: {from: a, to: c, path: [a, c]}
  - trace: {lsp: sr-mpls, path: [a, b, c]}
  - trace: {lsp: srv6, path: [a, b, c]}
  - trace: {lsp: mpls-te, path: [a, b, c]}
  - fail: {link: [b, c], mode: silent}
  - trace: {lsp: sr-mpls, delivered: false, path: [a, b], within: 500ms}
  - trace: {lsp: srv6, delivered: false, path: [a, b], within: 500ms}
  - trace: {lsp: mpls-te, delivered: false, path: [a, b], within: 500ms}
