name: two draft-03 speakers report delay, and loss in packets and bytes
topology:
  nodes:
    a: {dialect: draft-03}
    b: {dialect: draft-03}
  links: [{ends: [a, b], delay: 5ms, reverse: {delay: 7ms}}]
  pce: {dialect: draft-03}
  lsps:
    - {name: timed, from: a, to: b, measure: {delay: {modes: [one-way, two-way], interval: 1s, report: 1s}}}
    - {name: counted, from: a, to: b, measure: {loss: {modes: [one-way], method: direct, interval: 2s, report: 2s}}}
steps:
  - expect: {event: delay, lsp: timed, mode: one-way, avg: {near: 5ms}}
  - expect: {event: delay, lsp: timed, mode: two-way, avg: {near: 12ms}}

  - traffic: {lsp: counted, rate: 2Mbit} # 400 packets of 1,250 bytes in each report
  - expect: {event: loss, lsp: counted, tx-lost-packets: 0, tx-lost-bytes: 0, tx: {absent: true}, count: 2}
  - impair: {link: [a, b], loss: 25%, direction: forward}
  - expect: {event: loss, lsp: counted, tx-lost-packets: {min: 50, max: 150}, tx-lost-bytes: {min: 62500, max: 187500}}
