name: a fault on one LSP's link leaves the LSPs on the parallel link alone
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], name: left, delay: 5ms}
    - {ends: [a, b], name: right, delay: 25ms}
    - {ends: [b, c], delay: 5ms}
  lsps:
    - &left
      name: left-sr-mpls
      from: a
      to: c
      path: [left, c]
      measure:
        delay: {transmit: 100ms, interval: 1s, report: 1s, upper: 80ms}
        loss: {transmit: 100ms, interval: 1s, report: 1s}
        liveness: {transmit: 100ms, interval: 1s}
    - {<<: *left, name: left-srv6, dataplane: srv6}
    - {<<: *left, name: right-sr-mpls, path: [right, c]}
    - {<<: *left, name: right-srv6, path: [right, c], dataplane: srv6}
steps:
  - expect: {event: delay, lsp: left-*, avg: {near: 10ms}}
  - expect: {event: delay, lsp: right-*, avg: {near: 30ms}}

  - impair: {link: left, delay: 100ms}
  - never: {event: delay, lsp: right-*, min: {not: {near: 30ms}}, for: 3s}
  - expect: {event: delay, lsp: left-*, anomaly: true}
  - expect: {event: delay, lsp: right-*, avg: {near: 30ms}, anomaly: false, count: 2}

  - fail: {link: left}
  - never: {event: liveness, lsp: right-*, for: 3s}
  - expect: {event: liveness, lsp: left-*, state: down}
  - expect: {event: loss, lsp: right-*, status: active, tx: 0%, count: 3}
