name: a protecting LSP carries the traffic while the working one cannot
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 1ms}
    - {ends: [b, d], delay: 1ms}
    - {ends: [a, c], delay: 1ms}
    - {ends: [c, d], delay: 1ms}
  lsps:
    - {name: main, from: a, to: d, dataplane: mpls-te, path: [b, d], binding-sid: 4321, protection: {group: 1}}
    - {name: spare, from: a, to: d, dataplane: mpls-te, path: [c, d], protection: {group: 1, protecting: true}}
steps:
  - expect: {event: lsp, lsp: main, state: active}
  - expect: {event: lsp, lsp: spare, state: up}
  - trace: {from: a, binding-sid: 4321, path: [a, b, d]}
  - fail: {node: b}
  - expect: {event: lsp, lsp: main, state: down, within: 1s}
  - expect: {event: lsp, lsp: spare, state: active, within: 1s}
  - trace: {from: a, binding-sid: 4321, path: [a, c, d], within: 500ms}
  - restore: {node: b}
  - expect: {event: lsp, lsp: main, state: active, within: 1s}
  - trace: {from: a, binding-sid: 4321, path: [a, b, d], within: 500ms}
