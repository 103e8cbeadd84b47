# Each threshold is more than five standard deviations from the loss on either side of it, for 400 probes.
name: with Report-Interval 0, loss is reported only when a threshold or a bound is crossed
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 5ms}]
  lsps:
    - {name: absolute, from: a, to: b, measure: {loss: &quiet {transmit: 5ms, interval: 2s, report: 0s, threshold: 22%}}}
    - {name: minimum, from: a, to: b, measure: {loss: {<<: *quiet, threshold: 0%, threshold-percent: 50, minimum: 22%}}}
    - {name: bounds, from: a, to: b, measure: {loss: {<<: *quiet, threshold: 0%, upper: 22%, lower: 1%}}}
steps:
  - expect: {event: loss, lsp: [absolute, minimum], tx: 0%}

  - impair: {link: [a, b], loss: 10%, direction: forward}
  - never: {event: loss, for: 4s}

  - impair: {link: [a, b], loss: 40%, direction: forward}
  - expect: {event: loss, lsp: [absolute, minimum], tx: {min: 22%}}
  - expect: {event: loss, lsp: bounds, anomaly: true}

  - impair: {link: [a, b], loss: 10%, direction: forward}
  - never: {event: loss, lsp: bounds, for: 4s}
  - impair: {link: [a, b], loss: 0%}
  - expect: {event: loss, lsp: bounds, anomaly: false}
