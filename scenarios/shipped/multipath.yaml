name: segment lists share the flows by weight and are measured each by itself, and one that is down gets none
strict: true
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 10ms}
    - {ends: [c, d], delay: 10ms}
  lsps:
    - &lsp
      name: sr-mpls
      from: a
      to: d
      color: 7
      paths: [{path: [b, d], weight: 3}, {path: [c, d], weight: 1}]
      measure:
        delay: {modes: [one-way], transmit: 250ms, interval: 1s, report: 1s}
        bandwidth: {interval: 1s, report: 1s}
        liveness: {transmit: 100ms, interval: 1s}
    - {<<: *lsp, name: srv6, dataplane: srv6, color: 8}
steps:
  - expect: {event: delay, lsp: "*", path-id: 1, avg: {near: 10ms}}
  - expect: {event: delay, lsp: "*", path-id: 2, avg: {near: 20ms}}
  - trace: {lsp: sr-mpls, flows: 400, shares: &both [{path: [a, b, d], weight: 3}, {path: [a, c, d], weight: 1}]}
  - trace: {lsp: srv6, flows: 400, shares: *both}

  # The IGP does not see this failure; only the list's probes do.
  - traffic: {lsp: sr-mpls, rate: 200kbit}
  - traffic: {lsp: srv6, rate: 200kbit}
  - fail: {link: [b, d], mode: silent}
  - expect: {event: liveness, lsp: "*", path-id: 1, state: down, within: 2s}
  - expect: {event: segment-list, lsp: "*", path-id: 1, state: down}
  - expect: {event: bandwidth, lsp: "*", path-id: 1, samples: 0, after: previous}
  - expect: {event: bandwidth, lsp: "*", path-id: 2, samples: {near: 200kbit}}
  - trace: {lsp: sr-mpls, flows: 50, shares: &second [{path: [a, c, d]}]}
  - trace: {lsp: srv6, flows: 50, shares: *second}

  - restore: {link: [b, d]}
  - expect: {event: segment-list, lsp: "*", path-id: 1, state: active, within: 2s}
  - trace: {lsp: sr-mpls, path: [a, b, d]}
  - trace: {lsp: srv6, path: [a, b, d]}
