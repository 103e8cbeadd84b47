# The report: a PCE took each read from its socket for whole messages, and failed
# when TCP delivered one in pieces (Pola PCE, issue 424).
#
# This cuts a report inside its common header and inside an object. Its last piece
# shares a write with a Keepalive.
name: a message that arrives in pieces is understood
topology:
  nodes: {a, b}
  links: [{ends: [a, b]}]
steps:
  - send: {from: a, hex: 200a}    # a PCRpt
  - wait: 200ms
  - send:
      from: a
      hex: |
        0048                                          # of 72 bytes
        21120014 00000000 00000000 001c0004 00000001  # SRP: sr-mpls
        20120024 00063018                             # LSP 99: up
        0012
  - never: {event: lsp, for: 200ms}
  - send:
      from: a
      hex: |
        0010 0aff0001 00000000 0aff0001 0aff0002      # its identifiers: from a to b
        00110003 63757400                             # its name: cut
        0712000c 24080009 03e82000                    # ERO: label 16002
        20020004                                      # a Keepalive
  - expect: {event: lsp, at: pce, peer: a, state: up, path: [a, b], within: 1s}
  - never: {event: session, state: down, for: 5s}
