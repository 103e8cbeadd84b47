name: the PCE answers a PCC that uses a missing capability with the error, and closes
topology:
  nodes:
    a: {ignore-capabilities: true}
    b:
  links: [{ends: [a, b]}]
  pce: {capabilities: {delay: [one-way]}}
steps:
  - create: {name: gold, from: a, to: b, initiator: pcc, measure: {delay: {modes: [two-way]}}}
  - expect: {event: error, at: a, peer: pce, type: 19, value: 223}
  - expect: {event: session, at: a, state: down, after: previous, within: 1s}
