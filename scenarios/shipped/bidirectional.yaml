name: the two-way delay of a bidirectional LSP returns over its partner, also after that has moved
strict: true
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 10ms}
    - {ends: [b, c], delay: 10ms}
    - {ends: [a, c], delay: 5ms}
  lsps:
    - &out
      name: out-sr-mpls
      from: a
      to: c
      path: [c]
      bidirectional: {group: 1}
      measure: {delay: {modes: [two-way], transmit: 250ms, interval: 1s, report: 1s}}
    - {<<: *out, name: out-srv6, dataplane: srv6, bidirectional: {group: 2}}
    - {<<: *out, name: out-mpls-te, dataplane: mpls-te, bidirectional: {group: 3}}
    - &back {name: back-sr-mpls, from: c, to: a, initiator: pcc, path: [b, a], bidirectional: {group: 1}}
    - {<<: *back, name: back-srv6, dataplane: srv6, bidirectional: {group: 2}}
    - {<<: *back, name: back-mpls-te, dataplane: mpls-te, bidirectional: {group: 3}}
steps:
  # Over its own link, and by the IGP, a reply would be back after 10 ms.
  - expect: {event: delay, lsp: "out-*", avg: {near: 25ms}, within: 4s}
  - trace: {lsp: out-sr-mpls, path: [a, c]}
  - trace: {lsp: back-sr-mpls, path: [c, b, a]}

  - impair: {link: [a, b], delay: 30ms}
  - expect: {event: delay, lsp: "out-*", avg: {near: 45ms}, within: 4s}

  - update: {lsp: back-sr-mpls, path: [a]}
  - delete: {lsp: back-srv6}
  - expect: {event: delay, lsp: out-sr-mpls, avg: {near: 10ms}, within: 4s}
  - expect: {event: delay, lsp: out-srv6, avg: {near: 10ms}, within: 4s}
