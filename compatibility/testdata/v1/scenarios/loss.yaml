name: injected loss is reported within its statistical error, for each direction
topology:
  nodes: {a, b, c}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, c], delay: 5ms}
  lsps:
    - &lsp
      name: sr-mpls
      from: a
      to: c
      measure:
        loss: {modes: [two-way], transmit: 10ms, interval: 3s, report: 3s, upper: 2%}
    - {<<: *lsp, name: srv6, dataplane: srv6}
    - {<<: *lsp, name: mpls-te, dataplane: mpls-te}
steps:
  - expect: {event: loss, lsp: "*", status: active, tx: 0%, rx: 0%, sent: {min: 250, max: 301}, anomaly: false}

  # Delay alone is not loss.
  - impair: {link: [a, b], delay: 400ms}
  - never: {event: loss, tx: {not: 0%}, for: 4s}
  - expect: {event: loss, lsp: "*", tx: 0%, rx: 0%}

  - impair: {link: [a, b], delay: 5ms}
  - impair: {link: [b, c], loss: 20%, direction: forward}
  - expect: {event: loss, lsp: "*", tx: {near: 20%}, rx: 0%, tx-anomaly: true, rx-anomaly: false}

  - impair: {link: [b, c], loss: 0%, direction: forward}
  - impair: {link: [a, b], loss: 30%, direction: reverse}
  - expect: {event: loss, lsp: "*", tx: 0%, rx: {near: 30%}, tx-anomaly: false, rx-anomaly: true}
