name: three PCEs that each know one domain compute a path that meets its delay bound
topology:
  nodes:
    a1: {domain: west}
    a2: {domain: west}
    b1: {domain: middle}
    b2: {domain: middle}
    b3: {domain: middle}
    c1: {domain: east}
    c2: {domain: east}
  links:
    - {ends: [a1, a2], delay: 2ms}
    - {ends: [a2, b1], delay: 3ms}
    - {ends: [b1, b3], delay: 50ms} # the IGP's choice
    - {ends: [b1, b2], delay: 5ms}
    - {ends: [b2, b3], delay: 5ms}
    - {ends: [b3, c1], delay: 3ms}
    - {ends: [c1, c2], delay: 2ms}
steps:
  - request: {from: a1, to: c2}
  - expect: {event: reply, path: [a1, a2, b1, b3, c1, c2]}
  - request: {from: a1, to: c2, bounds: {delay: 30ms}, computed: true}
  - expect: {event: reply, at: a1, peer: pce-west, path: [a1, a2, b1, b2, b3, c1, c2], delay: 20ms}
  - request: {from: a1, to: c2, bounds: {delay: 19ms}}
  - expect: {event: reply, found: false}

  - create: {name: gold, from: a1, to: c2, bounds: {delay: 30ms}, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
  - expect: {event: delay, at: pce-west, lsp: gold, avg: {near: 20ms}}
