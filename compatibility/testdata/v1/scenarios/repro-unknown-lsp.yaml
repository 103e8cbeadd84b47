# The report: a PCC failed on a PCUpd for a PLSP-ID that it had never reported
# (FRR, issue 22834). RFC 8231, section 6.2, asks for error 19/3.
#
# Give node a your own PCC to see what that does. With `pcc: frr`, pathd 8.4.4 aborts.
name: a PCUpd for an unknown PLSP-ID gets error 19/3, and the session lives on
topology:
  nodes:
    a:
    b:
  links: [{ends: [a, b]}]
steps:
  - expect: {event: session, at: pce, peer: a, state: up, within: 30s}
  - wait: 1s    # for the end of synchronisation
  - send:
      from: pce
      to: a
      hex: |
        200b002c                                      # a PCUpd of 44 bytes
        21120014 00000000 000003e8 001c0004 00000001  # SRP 1000: sr-mpls
        20120008 00063009                             # LSP 99: delegated
        0712000c 24080009 03e82000                    # ERO: label 16002
  - expect: {event: error, at: pce, peer: a, type: 19, value: 3, within: 5s}
  - create: {name: gold, from: a, to: b}
  - expect: {event: lsp, lsp: gold, path: [a, b]}
