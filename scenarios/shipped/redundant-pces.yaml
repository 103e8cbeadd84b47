name: state goes to every PCE and the delegation to one, and it moves when that one fails
topology:
  nodes:
    a: {redelegation-timeout: 2s, state-timeout: 4s}
    b: {pcc: none}
    c: {pcc: none}
    d: {pcc: none}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 10ms}
    - {ends: [c, d], delay: 10ms}
  pces: {one: , two: }
  lsps:
    - {name: own, from: a, to: d, initiator: pcc, path: [b, d]}
    - {name: made, from: a, to: d, path: [b, d], measure: {delay: {transmit: 250ms, interval: 1s, report: 1s}}}
steps:
  - expect: {event: lsp, lsp: [own, made], at: one, state: up, delegated: true}
  - expect: {event: lsp, lsp: [own, made], at: two, state: up, delegated: false}
  - expect: {event: delay, lsp: made, at: one, avg: {near: 10ms}}
  - expect: {event: delay, lsp: made, at: two, avg: {near: 10ms}}

  # The head-end moves a delegation, takes it back, and is given it back.
  - delegate: {lsp: own, to: two}
  - expect: {event: lsp, lsp: own, at: one, delegated: false}
  - expect: {event: lsp, lsp: own, at: two, delegated: true}
  - revoke: {lsp: own}
  - expect: {event: lsp, lsp: own, at: two, delegated: false}
  - delegate: {lsp: own}
  - return: {lsp: own}
  - expect: {message: PCUpd, from: one, lsp: own, fields: {LSP.delegate: false}}
  - expect: {event: lsp, lsp: own, at: two, delegated: true}
  - delegate: {lsp: own, to: one}
  - expect: {event: lsp, lsp: own, at: one, delegated: true}

  # The first PCE fails. Its LSPs go on forwarding, and wait for it until the Redelegation Timeout.
  - stop: {speaker: one}
  - never: {message: PCRpt, to: two, fields: {LSP.delegate: true}, for: 1500ms}
  - expect: {event: lsp, lsp: [own, made], at: two, delegated: true, within: 1s}
  - update: {lsp: made, path: [c, d]}
  - expect: {message: PCUpd, from: two, lsp: made}
  - trace: {lsp: made, path: [a, c, d]}

  # It comes back and learns the state, but the delegation stays where it is.
  - restart: {speaker: one}
  - expect: {event: lsp, lsp: made, at: one, path: [a, c, d], delegated: false}
  - never: {message: PCRpt, to: one, fields: {LSP.delegate: true}, for: 2500ms}
  - trace: {lsp: made, path: [a, c, d]}

  # With no PCE left, what a PCE has made lasts until the State Timeout.
  - stop: {speaker: one}
  - stop: {speaker: two}
  - wait: 3s
  - trace: {lsp: made, path: [a, c, d], within: 500ms}
  - wait: 1500ms
  - trace: {lsp: made, delivered: false, within: 500ms}
  - trace: {lsp: own, path: [a, b, d]}
