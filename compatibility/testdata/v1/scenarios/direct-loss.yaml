name: direct loss counts the LSP's data, and packets in flight are not loss
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 200ms} # 40 packets are always on their way
    - {ends: [b, c], delay: 5ms}
  lsps:
    - &lsp {name: sr-mpls, from: a, to: c, measure: {loss: &loss {method: direct, transmit: 100ms, interval: 2s, report: 2s}}}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te, measure: {loss: {<<: *loss, protocol: mpls-pm}}}
steps:
  # Probes flow, but they are not what is counted.
  - expect: {event: loss, lsp: "*", sent: 0, received: 0}

  - traffic: {lsp: sr-mpls, rate: 2Mbit} # 200 packets a second
  - traffic: {lsp: srv6, rate: 2Mbit}
  - traffic: {lsp: mpls-te, rate: 2Mbit}
  - never: {event: loss, tx: {not: 0%}, for: 5s}
  - expect: {event: loss, lsp: "*", tx: 0%, sent: {min: 360, max: 440}, received: {min: 360, max: 440}}

  - impair: {link: [b, c], loss: 20%, direction: forward}
  - expect: {event: loss, lsp: "*", tx: {near: 20%}, sent: {min: 250}}
