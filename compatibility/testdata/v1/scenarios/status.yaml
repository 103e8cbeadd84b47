name: the status is Failed while no probe returns, and Errored when the PCC cannot measure
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 5ms}]
  lsps:
    - name: gold
      from: a
      to: b
      measure:
        delay: {transmit: 100ms, interval: 1s, report: 1s}
        loss: {transmit: 100ms, interval: 1s, report: 1s}
    # TWAMP Light has no field for the tail's counter.
    - name: uncountable
      from: a
      to: b
      unchecked: true
      measure: {loss: {method: direct, protocol: twamp, transmit: 100ms, interval: 1s, report: 1s}}
steps:
  - expect: {event: delay, lsp: gold, status: active}
  - expect: {event: loss, lsp: uncountable, status: errored, tx: {absent: true}}

  - fail: {link: [a, b], mode: silent}
  - expect: {event: delay, lsp: gold, status: failed, avg: {absent: true}}
  - expect: {event: loss, lsp: gold, status: failed, received: 0}

  - restore: {link: [a, b]}
  - expect: {event: delay, lsp: gold, status: active, avg: {near: 5ms}}
  - expect: {event: loss, lsp: gold, status: active, tx: 0%}
