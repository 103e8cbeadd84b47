name: "use case 3: the PCE enables measurement, the PCC streams to the NMS, and the NMS asks the PCE to act"
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms, metric: 20}
    - {ends: [c, d], delay: 20ms}
  nms: {on-anomaly: reroute}
  lsps:
    - {name: gold, from: a, to: d, local: {quiet: true}, measure: {delay: {transmit: 100ms, interval: 1s, report: 0s, upper: 70ms}}}
steps:
  - expect: {event: delay, at: nms, lsp: gold, avg: {near: 10ms}}
  - impair: {link: [b, d], delay: 150ms}
  - never: {event: delay, at: pce, for: 3s}
  - expect: {event: delay, at: nms, lsp: gold, anomaly: true}
  - expect: {event: reroute, lsp: gold, reason: operator, path: [a, c, d], after: previous}
  - expect: {event: delay, at: nms, lsp: gold, avg: {near: 40ms}, anomaly: false, after: previous}
