name: a segment list forwards as labels, indexes or NAIs alone, across SRGBs, and with binding and service labels
strict: true
topology:
  nodes:
    a: {nai: only}
    b: {srgb: [20000, 20999], sid-form: index}
    c: {srgb: [30000, 30999]}
    d:
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, c], delay: 5ms}
    - {ends: [c, d], delay: 5ms}
    - {ends: [a, d], delay: 1ms}
    - {ends: [b, d], delay: 1ms}
  lsps:
    # Each label is from the SRGB of the node that reads it: b at a, c at b, and d at c.
    - name: labels
      from: a
      to: d
      segments: [16002, 20003, 30004]
      measure: {delay: {modes: [two-way], transmit: 200ms, interval: 1s, report: 1s}}
    - {name: indexes, from: b, to: a, path: [c, d, a], initiator: pcc}
    - {name: nais, from: a, to: d, path: [b, c, d], initiator: pcc}
    - {name: transit, from: b, to: d, path: [c, d], binding-sid: 4321}
    - {name: bound, from: a, to: d, segments: [16002, 4321]}
    - {name: computed, from: b, to: d, binding-sid: 4322}
    - {name: hidden, from: a, to: d, segments: [16002, 4322]}
    - {name: service, from: a, to: d, segments: [16002, 20004, 0, 24001]}
steps:
  - trace: {lsp: labels, path: [a, b, c, d]}
  - expect: {event: delay, lsp: labels, avg: {near: 30ms}}
  - expect: {event: lsp, lsp: indexes, segments: ["index:1", "index:1", "index:1"], after: start}
  - trace: {lsp: indexes, path: [b, c, d, a]}
  - trace: {lsp: nais, path: [a, b, c, d]}
  - trace: {lsp: bound, path: [a, b, c, d]}
  - trace: {lsp: hidden, path: [a, b, d]}
  - trace: {lsp: service, path: [a, b, d]}
  - expect: {event: lsp, lsp: bound, path: [a, b, c, d], after: start}

  # A list can also pass a binding SID that the topology does not have.
  - create: {name: new-transit, from: b, to: d, path: [c, d], binding-sid: 4323}
  - create: {name: new-bound, from: a, to: d, segments: [16002, 4323]}
  - trace: {lsp: new-bound, path: [a, b, c, d]}
  - never: {event: deviation, for: 100ms}
