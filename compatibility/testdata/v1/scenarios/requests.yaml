name: a PCReq gets computed values, the constraint that failed, diverse paths, or the policy's error
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 5ms, loss: 10%}
    - {ends: [b, d], delay: 5ms, loss: 10%}
    - {ends: [a, c], delay: 20ms, metric: 20}
    - {ends: [c, d], delay: 20ms}
  pce: {policy: {unsupported: [jitter], denied: [utilization]}}
steps:
  # Losses compose: 10% twice is 19%.
  - request: {from: a, to: d, bounds: {loss: 19.5%}, computed: true}
  - expect: {event: reply, path: [a, b, d], loss: {min: 18.99%, max: 19.01%}}
  - request: {from: a, to: d, objective: mplp}
  - expect: {event: reply, path: [a, c, d]}
  - request: {from: a, to: d, via: [c]}
  - expect: {event: reply, path: [a, c, d]}

  - request: {from: a, to: d, bounds: {delay: 9ms, hops: 5}}
  - expect: {event: reply, found: false, failed: [delay], gave-up: false}

  - request: {from: a, to: d, count: 2, diverse: node}
  - expect: {event: reply, path: [a, b, d]}
  - expect: {event: reply, path: [a, c, d]}

  - request: {from: a, to: d, bounds: {jitter: 1ms}}
  - expect: {event: error, at: a, type: 4, value: 5}
  - request: {from: a, to: d, bounds: {utilization: 50%}}
  - expect: {event: error, at: a, type: 5, value: 8}
  - request: {from: a, to: d, bounds: {jitter: 1ms}, optional: true}
  - expect: {event: reply, found: true}
