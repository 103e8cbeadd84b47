name: a PCC tells the PCE that it is overwhelmed, with and without OVERLOADED-DURATION
topology:
  nodes:
    a: {overwhelm: {reports-per-second: 5, duration: 3s}}
    b: {overwhelm: {reports-per-second: 5}}
  links: [{ends: [a, b], delay: 5ms}]
steps:
  - create: {name: timed, count: 8, from: a, to: b, measure: &delay {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
  - expect: {event: overwhelm, at: pce, peer: a, state: entered, duration: 3s}
  - expect: {event: overwhelm, at: pce, peer: a, state: cleared, after: previous}
  - expect: {event: delay, lsp: timed-*, avg: {near: 5ms}}

  - create: {name: open, count: 8, from: b, to: a, measure: *delay}
  - expect: {event: overwhelm, at: pce, peer: b, state: entered, duration: {absent: true}}
  - expect: {event: overwhelm, at: pce, peer: b, state: cleared, after: previous}
  - expect: {event: delay, lsp: open-*, avg: {near: 5ms}}
