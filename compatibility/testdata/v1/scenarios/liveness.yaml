name: a link failure takes liveness down, and its repair takes it up
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, c], delay: 5ms}
    - {ends: [a, c], delay: 5ms} # the IGP has a way round, but the paths are pinned
  lsps:
    - &lsp {name: sr-mpls, from: a, to: c, path: [b, c], measure: {liveness: {transmit: 100ms, interval: 1s}}}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te}
steps:
  - expect: {event: liveness, lsp: "*", state: up, within: 2s}

  - fail: {link: [a, b]}
  - never: {event: liveness, for: 700ms} # it takes a whole interval of silence
  - expect: {event: liveness, lsp: "*", state: down, within: 1s}
  - never: {event: liveness, for: 2s}
  - restore: {link: [a, b]}
  - expect: {event: liveness, lsp: "*", state: up, within: 1s}

  - fail: {link: [b, c], mode: silent}
  - expect: {event: liveness, lsp: "*", state: down, within: 2s}
  - restore: {link: [b, c]}
  - expect: {event: liveness, lsp: "*", state: up, within: 1s}
  - never: {event: liveness, for: 2s}
