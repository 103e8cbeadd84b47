# The two revisions use the same TLVs and fill them differently, and an Open does not tell them apart.
name: draft-03 and draft-11 keep a session, and each refuses the other's measurement attributes
topology:
  nodes:
    old: {dialect: draft-03}
    new:
  links: [{ends: [old, new], delay: 5ms}]
steps:
  - create: {name: by-pce, from: old, to: new, measure: &delay {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
  - expect: {event: error, at: pce, peer: old, lsp: by-pce, type: 24, value: 1}

  - create: {name: by-pcc, from: old, to: new, initiator: pcc, measure: *delay}
  - expect: {event: refusal, at: pce, lsp: by-pcc, reason: {contains: sub-TLV 3 has length 4}}
  - expect: {event: error, at: old, lsp: by-pcc, type: 20, value: 1}

  - create: {name: unmeasured, from: old, to: new}
  - expect: {event: lsp, lsp: unmeasured, state: up}
  - never: {event: delay, for: 3s}
