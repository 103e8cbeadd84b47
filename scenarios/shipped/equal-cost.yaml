name: with ecmp, the flows behind a node SID share the paths of equal cost, and those that are left after a failure
strict: true
topology:
  ecmp: true
  nodes:
    a:
    b: {srgb: [20000, 20999]}
    c:
    d:
  links:
    - {ends: [a, b]}
    - {ends: [b, d]}
    - {ends: [a, c]}
    - {ends: [c, d]}
    - {ends: [a, d], metric: 21}
  lsps:
    - {name: sr-mpls, from: a, to: d, segments: [16004]}
    - {name: srv6, from: a, to: d, dataplane: srv6, segments: ["fc00:0:4::1"]}
steps:
  - trace: &both {lsp: sr-mpls, flows: 100, shares: [{path: [a, b, d]}, {path: [a, c, d]}]}
  - trace: {<<: *both, lsp: srv6}
  - fail: {link: [a, b]}
  - trace: &one {lsp: sr-mpls, flows: 20, shares: [{path: [a, c, d]}]}
  - trace: {<<: *one, lsp: srv6}
  - restore: {link: [a, b]}
  - wait: 300ms
  - trace: *both
  - trace: {<<: *both, lsp: srv6}
