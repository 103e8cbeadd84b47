name: an update changes the attributes, a missing TLV turns a feature off, and a deleted LSP falls silent
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 5ms, reverse: {delay: 25ms}}]
steps:
  - create:
      name: by-pce
      from: a
      to: b
      measure: &first
        delay: {transmit: 100ms, interval: 1s, report: 1s}
        loss: {transmit: 100ms, interval: 1s, report: 1s}
  - create: {name: by-pcc, from: a, to: b, initiator: pcc, dataplane: srv6, measure: *first}
  - expect: {event: delay, lsp: by-*, mode: one-way, avg: {near: 5ms}}
  - expect: {event: loss, lsp: by-*, tx: 0%}

  - update: {lsp: by-pce, measure: &second {delay: {modes: [two-way], transmit: 100ms, interval: 1s, report: 1s}}}
  - update: {lsp: by-pcc, measure: *second}
  - expect: {event: delay, lsp: by-*, mode: two-way, avg: {near: 30ms}}
  - never: {event: loss, for: 2s}
  - never: {event: delay, mode: one-way, for: 2s}

  - delete: {lsp: by-pce}
  - expect: {event: lsp, lsp: by-pce, state: removed}
  - delete: {lsp: by-pcc}
  - expect: {event: lsp, lsp: by-pcc, state: removed}
  - never: {event: delay, for: 2s}
