name: the kernel forwards uSIDs, whether the head-end packs them or the PCE sends a container
strict: true
topology:
  srv6: usid
  nodes:
    a:
    b:
    c: {locator: "fc00:0:cc::/48"}
    d: {locator: "fc00:0:4::/48", end-dt6: "fc00:0:4:f000::"}
  links:
    - {ends: [a, b], delay: 5ms}
    - {ends: [b, c], delay: 5ms, end-x: ["fc00:0:2:e123::", "fc00:0:cc:e321::"]}
    - {ends: [c, d], delay: 5ms}
    - {ends: [a, d], delay: 1ms}
    - {ends: [b, d], delay: 1ms}
  lsps:
    - &lsp
      name: pinned
      from: a
      to: d
      dataplane: srv6
      path: [b, c, d]
      measure: {delay: {modes: [two-way], transmit: 200ms, interval: 1s, report: 1s}}
    # The uSIDs of b, c and d, one to a subobject.
    - {<<: *lsp, name: nodes, path: [], segments: ["fc00:0:2::", "fc00:0:cc::", "fc00:0:4::"]}
    # One container: to b, over its link to c, to d, and d's End.DT6.
    - {<<: *lsp, name: container, path: [], segments: ["fc00:0:2:e123:4:f000::"]}
steps:
  - trace: {lsp: pinned, path: [a, b, c, d]}
  - trace: {lsp: nodes, path: [a, b, c, d]}
  - trace: {lsp: container, path: [a, b, c, d]}
  - expect: {event: lsp, lsp: container, path: [a, b, c, d], segments: ["fc00:0:2:e123:4:f000::"], after: start}
  - expect: {event: delay, lsp: "*", avg: {near: 30ms}}
