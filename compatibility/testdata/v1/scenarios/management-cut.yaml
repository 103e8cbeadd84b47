name: a cut PCEP connection times out, and a failure that happened meanwhile is reported after its repair
topology:
  nodes:
    a: {keepalive: 1s}
    b:
  links: [{ends: [a, b], delay: 5ms}]
  pce: {keepalive: 1s}
  lsps:
    - {name: gold, from: a, to: b, measure: {liveness: {transmit: 100ms, interval: 1s}}}
steps:
  - impair: {link: [a, pce], delay: 100ms}
  - never: {event: session, for: 5s}

  - fail: {link: [a, pce]}
  - expect: {event: session, at: pce, peer: a, state: down, within: 6s}
  - expect: {event: session, at: a, state: down, within: 2s}
  - fail: {link: [a, b]}
  - never: {event: liveness, for: 2s}

  - restore: {link: [a, pce]}
  - expect: {event: session, at: pce, peer: a, state: up, within: 20s}
  - expect: {event: liveness, lsp: gold, state: down, after: previous}
  - restore: {link: [a, b]}
  - expect: {event: liveness, lsp: gold, state: up}
