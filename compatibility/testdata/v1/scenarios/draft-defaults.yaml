name: at the draft's defaults, with a probe a second and 300 s intervals, the report comes after an hour
long: true
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 10ms}]
  lsps:
    - {name: gold, from: a, to: b, measure: {delay: {}, loss: {}}}
steps:
  - never: {event: delay, for: 1800s}
  - impair: {link: [a, b], delay: 30ms}
  - never: {event: delay, for: 1795s}
  # The average is that of the whole hour, and so are the extremes.
  - expect: {event: delay, lsp: gold, avg: {near: 20ms}, min: {near: 10ms}, max: {near: 30ms}, within: 10s}
  - expect: {event: loss, lsp: gold, tx: 0%, sent: 3600, received: 3600, within: 10s}
