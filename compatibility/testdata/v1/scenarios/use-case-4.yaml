name: "use case 4: the NMS enables measurement, the PCC reports to the PCE, and the PCE acts"
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms, metric: 20}
    - {ends: [c, d], delay: 20ms}
  nms: {}
  pce: {reroute: {}}
  lsps:
    - {name: gold, from: a, to: d, measured-by: nms, measure: {delay: {transmit: 100ms, interval: 1s, report: 2s, upper: 70ms}}}
steps:
  - expect: {event: delay, at: pce, lsp: gold, avg: {near: 10ms}}
  - impair: {link: [b, d], delay: 150ms}
  - expect: {event: reroute, lsp: gold, reason: anomaly, path: [a, c, d]}
  - expect: {event: delay, at: pce, lsp: gold, avg: {near: 40ms}, anomaly: false, after: previous}
