name: a link slows down, loses packets and fails, and the PCE moves the LSP
topology:
  nodes: {paris, frankfurt, vienna, lyon, milan}
  links:
    - {ends: [paris, frankfurt], delay: 5ms}
    - {ends: [frankfurt, vienna], delay: 6ms}
    - {ends: [paris, lyon], delay: 5ms}
    - {ends: [lyon, milan], delay: 6ms}
    - {ends: [milan, vienna], delay: 9ms}
  pce: {reroute: {}}
  lsps:
    - name: gold
      from: paris
      to: vienna
      measure:
        delay: {transmit: 100ms, interval: 1s, report: 1s, upper: 70ms}
        loss: {transmit: 10ms, interval: 2s, report: 2s}
        bandwidth: {interval: 1s, report: 2s}
        liveness: {transmit: 100ms, interval: 1s}
steps:
  - traffic: {lsp: gold, rate: 1Mbit}
  - wait: 4s
  - impair: {link: [frankfurt, vienna], delay: 30ms, jitter: 5ms, loss: 10%}
  - expect: {event: loss, lsp: gold, tx: {min: 3%}}
  - traffic: {lsp: gold, rate: 2Mbit}
  - wait: 6s
  - fail: {link: [paris, frankfurt], mode: silent}
  - expect: {event: liveness, lsp: gold, state: down}
  - expect: {event: lsp, lsp: gold, path: [paris, lyon, milan, vienna]}
  - expect: {event: delay, lsp: gold, avg: {near: 20ms}}
  - wait: 7s
