name: both ends of an idle session send Keepalives as often as they announced
topology:
  nodes:
    a: {keepalive: 4s}
    b: {pcc: none}
  links: [{ends: [a, b]}]
  pce: {keepalive: 4s}
steps:
  - expect: {message: Open, from: pce, fields: {OPEN.keepalive: 4s, OPEN.dead-timer: 16s}}
  - expect: {message: Open, from: a, fields: {OPEN.keepalive: 4s, OPEN.dead-timer: 16s}}
  # A speaker may count in whole seconds.
  - expect: {message: Keepalive, from: pce, count: 3, gap: {max: 5s}, within: 12s}
  - expect: {message: Keepalive, from: a, count: 3, gap: {max: 5s}, within: 12s}
  - never: {event: session, for: 2s}
