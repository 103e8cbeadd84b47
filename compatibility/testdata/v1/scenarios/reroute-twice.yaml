name: the closed loop moves on when the new path is dead too
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 1ms}
    - {ends: [b, d], delay: 1ms}
    - {ends: [a, c], delay: 1ms, metric: 20}
    - {ends: [c, d], delay: 1ms}
  pce: {reroute: {hold-down: 2s}}
  lsps:
    - {name: gold, from: a, to: d, measure: {liveness: {transmit: 100ms, interval: 1s}}}
steps:
  - expect: {event: liveness, lsp: gold, state: up}
  - impair: {link: [c, d], loss: 100%}
  - impair: {link: [b, d], loss: 100%}
  - expect: {event: reroute, lsp: gold, path: [a, c, d]}
  - impair: {link: [b, d], loss: 0%}
  - expect: {event: reroute, lsp: gold, path: [a, b, d]}
  - expect: {event: liveness, lsp: gold, state: up}
