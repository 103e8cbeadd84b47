# The link named spiky averages 30 ms over the three hours, as steady does: 27 ms for 2 h 54 min, and 117 ms for 6 min.
name: two paths have the same mean delay, a METRIC bound accepts both, and a PRECISION METRIC picks the steady one
long: true
topology:
  nodes: {a: {keepalive: 0s}, b: &transit {pcc: none}, c: *transit, d: *transit}
  links:
    - {ends: [a, b], name: spiky, delay: 27ms}
    - {ends: [b, d]}
    - {ends: [a, c], name: steady, delay: 30ms, metric: 20}
    - {ends: [c, d]}
  pce: {keepalive: 0s, probing: {transmit: 60s, interval: 10m}}
steps:
  - wait: 45m
  - impair: {link: spiky, delay: 117ms}
  - wait: 3m
  - impair: {link: spiky, delay: 27ms}
  - wait: 60m
  - impair: {link: spiky, delay: 117ms}
  - wait: 3m
  - impair: {link: spiky, delay: 27ms}
  - wait: 69m

  - request: {from: a, to: d, bounds: {delay: 35ms}}
  - expect: {event: reply, path: [a, b, d]}
  - request: {from: a, to: d, bounds: {delay: 35ms}, via: [c]}
  - expect: {event: reply, path: [a, c, d]}

  - request:
      from: a
      to: d
      computed: true
      precision: &slo {metric: delay, period: 18, interval: 10m, vir: 5%, svir: 1%, tiers: [{boundary: 99%, threshold: 50ms}], critical: 100ms}
  - expect: {event: reply, path: [a, c, d], vir: 0%, svir: 0%}
  - request: {from: a, to: d, via: [b], precision: *slo}
  - expect: {event: reply, found: false, failed: {contains: precision}}
  - create: {name: gold, from: a, to: d, precision: *slo}
  - expect: {event: lsp, lsp: gold, path: [a, c, d]}
