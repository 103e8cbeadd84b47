name: a PCC refuses a PCE whose certificate it does not trust
topology:
  nodes: {a, b}
  links: [{ends: [a, b]}]
  pce: {tls: {untrusted: true}}
steps:
  - expect: {event: session, at: a, state: down, reason: {contains: unknown authority}}
  - expect: {event: session, at: pce, peer: a, state: down, reason: {contains: certificate}}
  - never: {event: session, state: up, for: 20s}
