name: the worst leaf decides whether a P2MP tree meets its bound
topology:
  nodes: {root, hub, near, far}
  links:
    - {ends: [root, hub], delay: 5ms}
    - {ends: [hub, near], delay: 5ms}
    - {ends: [hub, far], delay: 30ms}
steps:
  - request: {from: root, leaves: [near, far], bounds: {delay: 40ms}, computed: true}
  - expect: {event: reply, path: [root, hub, near], delay: 35ms}
  - expect: {event: reply, path: [root, hub, far], delay: 35ms}
  - request: {from: root, leaves: [near, far], bounds: {delay: 20ms}}
  - expect: {event: reply, found: false}
