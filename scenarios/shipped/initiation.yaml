name: the PCE initiates an LSP, and the head-end reports it, delegates it and forwards on it
topology:
  nodes: {a, b, c}
  links: [{ends: [a, b]}, {ends: [b, c]}, {ends: [a, c]}]
  lsps: [{name: gold, from: a, to: c, path: [b, c]}]
steps:
  # RFC 8281, section 5.3.
  - expect:
      message: PCInitiate
      from: pce
      to: a
      fields: {SRP.srp-id: {min: 1}, SRP.PATH-SETUP-TYPE.setup-type: sr-mpls, LSP.plsp-id: 0, LSP.SYMBOLIC-PATH-NAME.path-name: gold}
  - expect: {message: PCRpt, from: a, lsp: gold, fields: {SRP.srp-id: {min: 1}, LSP.create: true, LSP.delegate: true}, after: previous}
  - expect: {event: lsp, lsp: gold, state: up, path: [a, b, c]}
  - trace: {lsp: gold}
