name: PCEPS carries measurements, and a wrong or missing certificate is refused with the reason
topology:
  nodes:
    a:
    stranger: {tls: {untrusted: true}}
    plain: {tls: false}
  links: [{ends: [a, stranger], delay: 5ms}, {ends: [a, plain]}]
  pce: {tls: true}
  lsps:
    - {name: gold, from: a, to: stranger, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
steps:
  - expect: {event: delay, lsp: gold, avg: {near: 5ms}}
  - expect: {event: session, at: pce, peer: stranger, state: down, reason: {contains: unknown authority}}
  - expect: {event: session, at: stranger, state: down, reason: {contains: certificate}}
  - expect: {event: session, at: pce, peer: plain, state: down, reason: {contains: TLS}}
  - never: {event: session, state: up, for: 20s}
