name: delay and loss saturate their 24-bit fields, and the totals tell the rest
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 17s, reverse: {delay: 5ms}}
    - {ends: [a, c], delay: 5ms, loss: 80%, reverse: {loss: 0%}}
  lsps:
    - {name: slow, from: a, to: b, measure: {delay: {transmit: 1s, interval: 20s, report: 20s}}}
    - {name: lossy, from: a, to: c, measure: {loss: {transmit: 50ms, interval: 10s, report: 10s}}}
steps:
  - expect: {event: loss, lsp: lossy, tx: 50.331642%, sent: {min: 190}, received: {min: 10, max: 75}, within: 20s}
  - expect: {event: delay, lsp: slow, status: active, avg: 16777215us, within: 60s}
