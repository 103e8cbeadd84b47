name: "use case 5: the NMS enables measurement and receives it, and PCEP carries none of it"
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms, metric: 20}
    - {ends: [c, d], delay: 20ms}
  nms: {on-down: reroute}
  pce: {capabilities: {delay: [], loss: [], bandwidth: false, liveness: false}}
  lsps:
    - name: gold
      from: a
      to: d
      measured-by: nms
      local: {quiet: true}
      measure:
        delay: {transmit: 100ms, interval: 1s, report: 0s}
        liveness: {transmit: 100ms, interval: 1s}
steps:
  - expect: {event: delay, at: nms, lsp: gold, avg: {near: 10ms}}
  - fail: {link: [b, d], mode: silent}
  - never: {event: liveness, at: pce, for: 2s}
  - expect: {event: liveness, at: nms, lsp: gold, state: down}
  - expect: {event: lsp, lsp: gold, path: [a, c, d], after: previous}
  - expect: {event: liveness, at: nms, lsp: gold, state: up, after: previous}
  - expect: {event: delay, at: nms, lsp: gold, avg: {near: 40ms}}
