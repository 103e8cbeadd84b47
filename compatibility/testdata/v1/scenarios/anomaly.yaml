name: the anomaly flag is set above the upper bound, holds between the bounds and clears below the lower
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, c], delay: 5ms}
  lsps:
    - &lsp
      name: sr-mpls
      from: a
      to: c
      measure:
        delay: {transmit: 100ms, interval: 1s, report: 1s, upper: 80ms, lower: 40ms}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te}
steps:
  - expect: {event: delay, lsp: "*", avg: {near: 10ms}, anomaly: false}

  # Between the bounds the flag stays as it was: first clear, later set.
  - impair: {link: [b, c], delay: 45ms}
  - never: {event: delay, anomaly: true, for: 3s}
  - expect: {event: delay, lsp: "*", avg: {near: 50ms}, anomaly: false}

  - impair: {link: [b, c], delay: 95ms}
  - expect: {event: delay, lsp: "*", avg: {near: 100ms}, anomaly: true, min-anomaly: true, max-anomaly: true, variation-anomaly: false, within: 4s}

  - impair: {link: [b, c], delay: 45ms}
  - never: {event: delay, anomaly: false, for: 3s}
  - expect: {event: delay, lsp: "*", avg: {near: 50ms}, anomaly: true}

  - impair: {link: [b, c], delay: 5ms}
  - expect: {event: delay, lsp: "*", avg: {near: 10ms}, anomaly: false, within: 4s}
