name: TCP-MD5 carries measurements, and a wrong or missing key is refused with the reason
topology:
  nodes:
    a:
    wrong: {md5: another key}
    unsigned: {md5: ""}
  links: [{ends: [a, wrong], delay: 5ms}, {ends: [a, unsigned]}]
  pce: {md5: the key}
  lsps:
    - {name: gold, from: a, to: wrong, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
steps:
  - expect: {event: delay, lsp: gold, avg: {near: 5ms}}
  # The kernel drops such segments and only counts them, so the PCE cannot name the peer.
  - expect: {event: session, at: pce, state: down, reason: {contains: signs with another key}}
  - expect: {event: session, at: pce, state: down, reason: {contains: does not sign}}
  - expect: {event: session, at: wrong, state: down, reason: {contains: MD5}}
  - expect: {event: session, at: unsigned, state: down, reason: {contains: MD5}}
  - never: {event: session, state: up, for: 20s}
