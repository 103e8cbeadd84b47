name: each kind of LSP is measured, whether the PCE initiates it or the PCC delegates it
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms, metric: 20}
    - {ends: [c, d], delay: 20ms}
  lsps:
    - &pinned {name: pinned-pce-sr-mpls, from: a, to: d, path: [c, d], measure: &delay {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
    - {<<: *pinned, name: pinned-pce-srv6, dataplane: srv6}
    - {<<: *pinned, name: pinned-pce-mpls-te, dataplane: mpls-te}
    - {<<: *pinned, name: pinned-pcc-sr-mpls, initiator: pcc}
    - {<<: *pinned, name: pinned-pcc-srv6, initiator: pcc, dataplane: srv6}
    - {<<: *pinned, name: pinned-pcc-mpls-te, initiator: pcc, dataplane: mpls-te}
    - &computed {name: computed-pce-sr-mpls, from: a, to: d, measure: *delay}
    - {<<: *computed, name: computed-pce-srv6, dataplane: srv6}
    - {<<: *computed, name: computed-pce-mpls-te, dataplane: mpls-te}
    - {<<: *computed, name: computed-pcc-sr-mpls, initiator: pcc}
    - {<<: *computed, name: computed-pcc-srv6, initiator: pcc, dataplane: srv6}
    - {<<: *computed, name: computed-pcc-mpls-te, initiator: pcc, dataplane: mpls-te}
steps:
  - expect: {event: lsp, lsp: pinned-*, path: [a, c, d]}
  - expect: {event: lsp, lsp: computed-*, path: [a, b, d]}
  - expect: {event: delay, lsp: pinned-*, avg: {near: 40ms}}
  - expect: {event: delay, lsp: computed-*, avg: {near: 10ms}}
