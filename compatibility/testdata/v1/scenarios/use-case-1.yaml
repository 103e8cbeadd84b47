name: "use case 1: the PCE sets an upper bound, and the PCC acts on it without reporting"
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms, metric: 20}
    - {ends: [c, d], delay: 20ms}
  lsps:
    - &lsp
      name: taken-down
      from: a
      to: d
      measure: &bound {delay: {transmit: 100ms, interval: 1s, report: 0s, upper: 70ms}}
      local: {quiet: true, on-anomaly: down}
    - {<<: *lsp, name: protected, local: {quiet: true, on-anomaly: protect, protection: [c, d]}}
    - {<<: *lsp, name: rerouted, local: {quiet: true, on-anomaly: reroute}}
steps:
  - expect: {event: lsp, lsp: [taken-down, protected, rerouted], path: [a, b, d]}
  - never: {event: action, for: 2s}

  - impair: {link: [b, d], delay: 150ms}
  - never: {event: delay, for: 3s}
  - expect: {event: lsp, lsp: taken-down, state: down}
  - expect: {event: action, at: a, lsp: protected, action: protect, cause: delay}
  - expect: {event: reroute, lsp: rerouted, reason: request}
  - expect: {event: lsp, lsp: [protected, rerouted], path: [a, c, d]}

  - create: {name: refused, from: a, to: d, path: [b, d], measure: *bound, local: {quiet: true, admit: true}}
  - expect: {event: error, at: pce, lsp: refused, type: 24, value: 1}
  - create: {name: admitted, from: a, to: d, path: [c, d], measure: *bound, local: {quiet: true, admit: true}}
  - expect: {event: lsp, lsp: admitted, state: up}
