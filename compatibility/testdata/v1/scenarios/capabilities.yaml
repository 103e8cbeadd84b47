name: well-behaved speakers never use what either side left out of its Open
topology:
  nodes:
    a: {capabilities: {delay: [two-way], loss: [], liveness: false}}
    b:
  links: [{ends: [a, b], delay: 5ms}]
  pce: {capabilities: {bandwidth: false}}
  lsps:
    - &lsp
      name: by-pce
      from: a
      to: b
      measure:
        delay: {modes: [one-way, two-way], transmit: 100ms, interval: 1s, report: 1s}
        loss: {transmit: 100ms, interval: 1s, report: 1s}
        bandwidth: {interval: 1s, report: 1s}
        liveness: {transmit: 100ms, interval: 1s}
    - {<<: *lsp, name: by-pcc, initiator: pcc}
steps:
  - never: {event: liveness, for: 2s}
  - never: {event: delay, mode: one-way, for: 2s}
  - never: {event: loss, for: 2s}
  - never: {event: bandwidth, for: 2s}
  - expect: {event: delay, lsp: "*", mode: two-way, avg: {near: 10ms}, count: 7, within: 1s}
