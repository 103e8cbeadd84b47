name: after either speaker restarts, state is synchronised again and measurements resume
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 5ms}]
  lsps:
    - &lsp {name: by-pce, from: a, to: b, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
    - {<<: *lsp, name: by-pcc, initiator: pcc, dataplane: srv6}
steps:
  - expect: {event: delay, lsp: "*", avg: {near: 5ms}}

  - restart: {speaker: pce, down: 2s}
  - expect: {event: session, at: a, state: down}
  - expect: {event: session, at: pce, peer: a, state: up, after: previous}
  - expect: {event: delay, lsp: "*", avg: {near: 5ms}, count: 2, after: previous}

  - restart: {speaker: a, down: 2s}
  - expect: {event: session, at: pce, peer: a, state: down}
  - expect: {event: session, at: pce, peer: a, state: up, after: previous}
  - expect: {event: delay, lsp: "*", avg: {near: 5ms}, count: 2, after: previous}
