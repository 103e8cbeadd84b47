name: reported delay matches the injected delay, on asymmetric links too
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, c], delay: 5ms, reverse: {delay: 25ms}}
    - {ends: [a, c], delay: 40ms, metric: 1} # the IGP's choice, which the probes must not take
  lsps:
    - &lsp
      name: sr-mpls
      from: a
      to: c
      path: [b, c]
      measure:
        delay: {modes: [one-way, two-way, loopback], transmit: 100ms, interval: 1s, report: 2s}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te}
steps:
  - expect: {event: lsp, lsp: "*", path: [a, b, c]}
  - expect: {event: delay, lsp: "*", mode: one-way, status: active, avg: {near: 10ms}, min: {near: 10ms}, max: {near: 10ms}, variation: {near: 0s}}
  - expect: {event: delay, lsp: "*", mode: two-way, avg: {near: 40ms}, min: {near: 40ms}, max: {near: 40ms}}
  - expect: {event: delay, lsp: "*", mode: loopback, avg: {near: 40ms}}
  - never: {event: delay, mode: one-way, min: {not: {near: 10ms}}, for: 4s}

  - impair: {link: [a, b], delay: 25ms, direction: reverse}
  - expect: {event: delay, lsp: "*", mode: two-way, avg: {near: 60ms}}
  - expect: {event: delay, lsp: "*", mode: one-way, avg: {near: 10ms}, after: previous}
