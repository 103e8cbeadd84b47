name: a link degrades, the PCE reroutes, the anomaly clears, and the hold-down stops it from going back
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, d], delay: 5ms}
    - {ends: [a, c], delay: 20ms}
    - {ends: [c, d], delay: 20ms}
  pce:
    reroute: {hold-down: 10s}
    probing: {interval: 1s, damping: 0%}
  lsps:
    - &lsp
      name: sr-mpls
      from: a
      to: d
      optimize: delay
      measure:
        delay: {transmit: 100ms, interval: 1s, report: 1s, upper: 70ms}
        loss: {method: direct, transmit: 100ms, interval: 1s, report: 1s}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te}
steps:
  - traffic: {lsp: sr-mpls, rate: 500kbit}
  - traffic: {lsp: srv6, rate: 500kbit}
  - traffic: {lsp: mpls-te, rate: 500kbit}
  - expect: {event: delay, lsp: "*", avg: {near: 10ms}}

  - impair: {link: [b, d], delay: 150ms}
  - never: {event: loss, tx: {not: 0%}, for: 5s}
  - expect: {event: reroute, lsp: "*", reason: anomaly, path: [a, c, d]}
  - expect: {event: delay, lsp: "*", avg: {near: 40ms}, anomaly: false}
  - expect: {event: loss, lsp: "*", tx: 0%, sent: {min: 80}, after: previous}

  - impair: {link: [b, d], delay: 5ms}
  - impair: {link: [c, d], delay: 150ms}
  - never: {event: reroute, for: 3s}
  - expect: {event: delay, lsp: "*", anomaly: true}
  - expect: {event: reroute, lsp: "*", path: [a, b, d]}
