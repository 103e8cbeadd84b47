name: each of the nine capability errors is sent, and followed by the close
topology:
  nodes:
    tail:
    no-delay: {capabilities: {delay: []}}
    no-loss: {capabilities: {loss: []}}
    no-two-way: {capabilities: {delay: [one-way]}}
    no-one-way: {capabilities: {delay: [two-way]}}
    no-loopback: {capabilities: {delay: [one-way]}}
    no-inferred: {capabilities: {loss: [one-way, direct]}}
    no-direct: {capabilities: {loss: [one-way, inferred]}}
    no-bandwidth: {capabilities: {bandwidth: false}}
    no-liveness: {capabilities: {liveness: false}}
  links:
    - {ends: [no-delay, tail]}
    - {ends: [no-loss, tail]}
    - {ends: [no-two-way, tail]}
    - {ends: [no-one-way, tail]}
    - {ends: [no-loopback, tail]}
    - {ends: [no-inferred, tail]}
    - {ends: [no-direct, tail]}
    - {ends: [no-bandwidth, tail]}
    - {ends: [no-liveness, tail]}
  pce: {ignore-capabilities: true}
steps:
  - create: {name: delay, from: no-delay, to: tail, measure: {delay: {}}}
  - expect: {event: error, at: pce, peer: no-delay, type: 19, value: 221}
  - expect: {event: session, at: pce, peer: no-delay, state: down, after: previous, within: 1s}

  - create: {name: loss, from: no-loss, to: tail, measure: {loss: {}}}
  - expect: {event: error, at: pce, peer: no-loss, type: 19, value: 222}
  - expect: {event: session, at: pce, peer: no-loss, state: down, after: previous, within: 1s}

  - create: {name: two-way, from: no-two-way, to: tail, measure: {delay: {modes: [two-way]}}}
  - expect: {event: error, at: pce, peer: no-two-way, type: 19, value: 223}
  - expect: {event: session, at: pce, peer: no-two-way, state: down, after: previous, within: 1s}

  - create: {name: one-way, from: no-one-way, to: tail, measure: {delay: {modes: [one-way]}}}
  - expect: {event: error, at: pce, peer: no-one-way, type: 19, value: 224}
  - expect: {event: session, at: pce, peer: no-one-way, state: down, after: previous, within: 1s}

  - create: {name: loopback, from: no-loopback, to: tail, measure: {delay: {modes: [loopback]}}}
  - expect: {event: error, at: pce, peer: no-loopback, type: 19, value: 225}
  - expect: {event: session, at: pce, peer: no-loopback, state: down, after: previous, within: 1s}

  - create: {name: inferred, from: no-inferred, to: tail, measure: {loss: {method: inferred}}}
  - expect: {event: error, at: pce, peer: no-inferred, type: 19, value: 226}
  - expect: {event: session, at: pce, peer: no-inferred, state: down, after: previous, within: 1s}

  - create: {name: direct, from: no-direct, to: tail, measure: {loss: {method: direct}}}
  - expect: {event: error, at: pce, peer: no-direct, type: 19, value: 227}
  - expect: {event: session, at: pce, peer: no-direct, state: down, after: previous, within: 1s}

  - create: {name: bandwidth, from: no-bandwidth, to: tail, measure: {bandwidth: {}}}
  - expect: {event: error, at: pce, peer: no-bandwidth, type: 19, value: 228}
  - expect: {event: session, at: pce, peer: no-bandwidth, state: down, after: previous, within: 1s}

  - create: {name: liveness, from: no-liveness, to: tail, measure: {liveness: {}}}
  - expect: {event: error, at: pce, peer: no-liveness, type: 19, value: 229}
  - expect: {event: session, at: pce, peer: no-liveness, state: down, after: previous, within: 1s}
