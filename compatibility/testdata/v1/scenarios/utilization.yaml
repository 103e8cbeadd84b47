name: traffic loads a link, and a utilization limit or MUP avoids it
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], rate: 2Mbit}
    - {ends: [b, d], rate: 2Mbit}
    - {ends: [a, c], rate: 2Mbit, metric: 20}
    - {ends: [c, d], rate: 2Mbit}
  pce: {probing: {interval: 1s}}
  lsps:
    - {name: load, from: a, to: b}
steps:
  - wait: 2s
  - request: {from: a, to: d, bounds: {utilization: 50%}}
  - expect: {event: reply, path: [a, b, d]}

  - traffic: {lsp: load, rate: 1500kbit}
  - wait: 5s
  - request: {from: a, to: d}
  - expect: {event: reply, path: [a, b, d]}
  - request: {from: a, to: d, bounds: {utilization: 50%}}
  - expect: {event: reply, path: [a, c, d]}
  - create: {name: roomy, from: a, to: d, objective: mup}
  - expect: {event: lsp, lsp: roomy, path: [a, c, d]}
