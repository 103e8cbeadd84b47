name: an LSP that breaks its SLO raises an event, and the PCE moves it
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, c], delay: 10ms}
    - {ends: [a, b], delay: 15ms}
    - {ends: [b, c], delay: 15ms}
  pce: {reroute: {}}
  lsps:
    - name: gold
      from: a
      to: c
      precision: {metric: delay, period: 10, interval: 1s, vir: 25%, svir: 15%, tiers: [{boundary: 90%, threshold: 80ms}], critical: 120ms}
      measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}
steps:
  - expect: {event: slo, lsp: gold, state: met}
  - never: {event: slo, state: broken, for: 4s}
  - impair: {link: [a, c], delay: 150ms}
  - expect: {event: slo, lsp: gold, state: broken, svir: {min: 15%}}
  - expect: {event: reroute, lsp: gold, reason: slo, path: [a, b, c], after: previous}
  - expect: {event: slo, lsp: gold, state: met, after: previous}
