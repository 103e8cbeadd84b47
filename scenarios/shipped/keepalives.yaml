name: both ends of an idle session send Keepalives as often as they announced
topology:
  nodes: {a: , b: {pcc: none}}
  links: [{ends: [a, b]}]
steps:
  # The timer is 30 s, and a speaker may count in whole seconds.
  - expect: {message: Keepalive, from: pce, count: 3, gap: {max: 32s}, within: 70s}
  - expect: {message: Keepalive, from: a, count: 3, gap: {max: 32s}, within: 70s}
  - never: {event: session, for: 2s}
