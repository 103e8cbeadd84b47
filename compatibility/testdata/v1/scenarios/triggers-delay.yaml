name: with Report-Interval 0, delay is reported only when a threshold or a bound is crossed
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 100ms}]
  lsps:
    - {name: absolute, from: a, to: b, measure: {delay: &quiet {transmit: 100ms, interval: 1s, report: 0s, threshold: 60ms}}}
    - {name: percentage, from: a, to: b, measure: {delay: {<<: *quiet, threshold: 0s, threshold-percent: 20}}}
    - {name: minimum, from: a, to: b, measure: {delay: {<<: *quiet, threshold: 0s, threshold-percent: 20, minimum: 60ms}}}
    - {name: bounds, from: a, to: b, measure: {delay: {<<: *quiet, threshold: 0s, upper: 200ms, lower: 130ms}}}
steps:
  # A threshold needs a value to start from.
  - expect: {event: delay, lsp: [absolute, percentage, minimum], avg: {near: 100ms}}
  - never: {event: delay, for: 3s}

  - impair: {link: [a, b], delay: 140ms}
  - never: {event: delay, lsp: [absolute, minimum, bounds], for: 3s}
  - expect: {event: delay, lsp: percentage, max: {near: 140ms}}

  - impair: {link: [a, b], delay: 300ms}
  - expect: {event: delay, lsp: [absolute, percentage, minimum], max: {near: 300ms}}
  - expect: {event: delay, lsp: bounds, anomaly: true}
  - wait: 2s

  - impair: {link: [a, b], delay: 150ms}
  - never: {event: delay, lsp: bounds, for: 3s}
  - impair: {link: [a, b], delay: 100ms}
  - expect: {event: delay, lsp: bounds, anomaly: false}
