name: an LSP is measured from a head-end that announced it, and comes up unmeasured from FRR, which did not
topology:
  nodes:
    a: {pcc: frr}
    b:
  links: [{ends: [a, b], delay: 5ms}]
  lsps:
    - name: from-frr
      from: a
      to: b
      measure: &everything
        delay: {transmit: 100ms, interval: 1s, report: 1s}
        loss: {transmit: 100ms, interval: 1s, report: 1s}
        bandwidth: {interval: 1s, report: 1s}
        liveness: {transmit: 100ms, interval: 1s}
    - {name: to-frr, from: b, to: a, measure: *everything}
steps:
  - expect: {event: lsp, lsp: from-frr, state: active, path: [a, b], within: 30s}
  - expect: {event: delay, lsp: to-frr, avg: {near: 5ms}}
  - never: {event: delay, lsp: from-frr, for: 3s}
  - never: {event: session, state: down, for: 3s}
