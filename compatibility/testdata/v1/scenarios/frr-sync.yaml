name: FRR synchronises its policies, and again after either side restarts
topology:
  nodes:
    a: {pcc: frr}
    b:
    c:
  links: [{ends: [a, b]}, {ends: [b, c]}, {ends: [a, c]}]
  lsps:
    # FRR joins a policy's name and its candidate path's with a dash.
    - {name: fixed-1, from: a, to: c, initiator: pcc, path: [b, c]}
    # The node goes on forwarding while FRR is away.
    - {name: transit, from: b, to: c, path: [a, c], measure: {liveness: {transmit: 100ms, interval: 1s}}}
steps:
  - expect: {event: session, at: pce, peer: a, state: up, within: 30s}
  - expect: {event: lsp, lsp: fixed-1, state: active, path: [a, b, c]}

  - restart: {speaker: pce}
  - expect: {event: lsp, lsp: fixed-1, state: active, path: [a, b, c], within: 30s}

  - restart: {speaker: a, down: 3s}
  - expect: {event: session, at: pce, peer: a, state: down}
  - expect: {event: lsp, lsp: fixed-1, state: active, path: [a, b, c], after: previous, within: 30s}
