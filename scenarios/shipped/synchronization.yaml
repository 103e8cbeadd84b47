name: a head-end synchronizes its LSP with a PCE that has restarted, forwards meanwhile, and no MUST is broken
strict: true
topology:
  nodes: {a: , b: {pcc: none}, c: {pcc: none}}
  links: [{ends: [a, b]}, {ends: [b, c]}, {ends: [a, c]}]
  lsps: [{name: fixed-1, from: a, to: c, initiator: pcc, path: [b, c]}]
steps:
  - expect: {event: lsp, lsp: fixed-1, state: up, path: [a, b, c]}
  - restart: {speaker: pce}
  - expect: {event: session, at: a, state: down}
  - trace: {lsp: fixed-1, path: [a, b, c]}
  # RFC 8231, section 5.6. A PCC chooses when it calls again.
  - expect: {message: PCRpt, from: a, lsp: fixed-1, fields: {LSP.sync: true}, within: 2m}
  - expect: {message: PCRpt, from: a, fields: {LSP.plsp-id: 0, LSP.sync: false}, after: previous}
  - never: {event: session, state: down, for: 2s}
