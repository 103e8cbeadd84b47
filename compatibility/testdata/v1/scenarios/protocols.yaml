name: STAMP, TWAMP Light and MPLS-PM each measure one way, two ways and by loopback
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, c], delay: 5ms, reverse: {delay: 25ms}}
    - {ends: [a, c], delay: 60ms, metric: 1} # replies must not take the IGP's way back
  lsps:
    - &stamp
      name: stamp-sr-mpls
      from: a
      to: c
      path: [b, c]
      measure:
        delay: &delay {modes: [one-way, two-way, loopback], transmit: 100ms, interval: 1s, report: 1s}
        loss: &loss {modes: [two-way], transmit: 100ms, interval: 1s, report: 1s}
        liveness: &liveness {transmit: 100ms, interval: 1s}
    - {<<: *stamp, name: stamp-srv6, dataplane: srv6}
    - {<<: *stamp, name: stamp-mpls-te, dataplane: mpls-te}
    - &twamp
      <<: *stamp
      name: twamp-sr-mpls
      measure: {delay: {<<: *delay, protocol: twamp}, loss: {<<: *loss, protocol: twamp}, liveness: {<<: *liveness, protocol: twamp}}
    - {<<: *twamp, name: twamp-srv6, dataplane: srv6}
    - {<<: *twamp, name: twamp-mpls-te, dataplane: mpls-te}
    - &mpls-pm
      <<: *stamp
      name: mpls-pm-sr-mpls
      measure: {delay: {<<: *delay, protocol: mpls-pm}, loss: {<<: *loss, protocol: mpls-pm}, liveness: {<<: *liveness, protocol: mpls-pm}}
    - {<<: *mpls-pm, name: mpls-pm-mpls-te, dataplane: mpls-te}
steps:
  - expect: {event: delay, lsp: "*", mode: one-way, avg: {near: 10ms}}
  - expect: {event: delay, lsp: "*", mode: two-way, avg: {near: 40ms}}
  - expect: {event: delay, lsp: "*", mode: loopback, avg: {near: 40ms}}
  - expect: {event: loss, lsp: "*", status: active, tx: 0%, rx: 0%}
  - expect: {event: liveness, lsp: "*", state: up}
  - fail: {link: [b, c], mode: silent}
  - expect: {event: liveness, lsp: "*", state: down, within: 2s}
