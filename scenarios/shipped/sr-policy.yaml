name: the best valid candidate path of an SR Policy forwards, and the binding SID stays
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 10ms}
    - {ends: [c, d], delay: 10ms}
  lsps:
    - name: gold
      from: a
      to: d
      color: 100
      preference: 200
      binding-sid: 4321
      path: [b, d]
      measure: {delay: {transmit: 200ms, interval: 1s, report: 1s}, liveness: {transmit: 200ms, interval: 1s}}
    - name: spare
      from: a
      to: d
      color: 100
      exclude: [b]
      measure: {delay: {transmit: 200ms, interval: 1s, report: 1s}}
steps:
  - expect: {event: lsp, lsp: gold, state: active, color: 100, preference: 200, binding-sid: 4321}
  - expect: {event: lsp, lsp: spare, state: up, color: 100, preference: 100, binding-sid: 4321, path: [a, c, d]}
  - trace: {from: a, binding-sid: 4321, path: [a, b, d]}
  - expect: {event: delay, lsp: gold, avg: {near: 10ms}, within: 3s}
  - expect: {event: delay, lsp: spare, avg: {near: 20ms}, within: 3s}

  # The IGP learns of this failure, well before liveness does.
  - fail: {link: [b, d]}
  - expect: {event: lsp, lsp: spare, state: active, binding-sid: 4321, within: 500ms}
  - trace: {from: a, binding-sid: 4321, path: [a, c, d], within: 500ms}
  - restore: {link: [b, d]}
  - expect: {event: lsp, lsp: gold, state: active, within: 2s}

  # Only liveness shows this one.
  - fail: {link: [b, d], mode: silent}
  - expect: {event: lsp, lsp: gold, state: down, within: 2s}
  - trace: {from: a, binding-sid: 4321, path: [a, c, d], within: 500ms}
  - restore: {link: [b, d]}
  - expect: {event: lsp, lsp: gold, state: active, within: 2s}
  - trace: {from: a, binding-sid: 4321, path: [a, b, d], within: 500ms}

  - update: {lsp: spare, preference: 300}
  - expect: {event: lsp, lsp: spare, state: active, preference: 300, binding-sid: 4321}
  - trace: {from: a, binding-sid: 4321, path: [a, c, d], within: 500ms}
