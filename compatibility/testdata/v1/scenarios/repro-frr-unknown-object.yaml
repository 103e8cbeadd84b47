# The report: FRR 8.4.4 drops a whole message that holds an object of a class that it
# does not know, such as RFC 8233's BU. With the P flag clear it may skip the object, and
# otherwise it owes a PCErr (RFC 5440, section 7.2).
#
# The lab shows more: FRR takes nothing else from that session either.
# This scenario passes while the fault is there.
name: after a PCInitiate with an optional BU object, FRR is deaf until its dead timer expires
topology:
  nodes:
    a: {pcc: frr}
    b:
  links: [{ends: [a, b]}]
  pce: {keepalive: 5s, dead-timer: 20s}
steps:
  - expect: {event: session, at: pce, peer: a, state: up, within: 30s}
  - wait: 1s    # for the end of synchronisation
  - send:
      from: pce
      to: a
      hex: |
        200c004c                                      # a PCInitiate of 76 bytes
        21120014 00000000 000003e8 001c0004 00000001  # SRP 1000: sr-mpls
        20120010 00000009 00110004 676f6c64           # LSP: gold
        0412000c 0aff0001 0aff0002                    # END-POINTS: a to b
        0712000c 24080009 03a98000                    # ERO: label 15000
        2310000c 00000001 42480000                    # BU: at most 50%
  - never: {event: lsp, for: 3s}
  - send: &without-bu
      from: pce
      to: a
      hex: |
        200c0040                                      # the same in 64 bytes
        21120014 00000000 000003e9 001c0004 00000001
        20120010 00000009 00110004 676f6c64
        0412000c 0aff0001 0aff0002
        0712000c 24080009 03a98000
  - never: {event: lsp, for: 3s}
  - expect: {event: session, at: pce, peer: a, state: down, reason: {contains: DeadTimer}, within: 30s}

  # On a new session, the message without BU works.
  - expect: {event: session, at: pce, peer: a, state: up, after: previous, within: 30s}
  - wait: 1s
  - send: *without-bu
  - expect: {event: lsp, at: pce, peer: a, path: [a, b]}
