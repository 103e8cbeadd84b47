# Nothing on the wire says which code points a speaker uses, and what is unknown is skipped.
name: a code point that differs loses the measurements without any error
topology:
  nodes:
    same:
    # The PCE finds no capability in its Open, and asks for nothing.
    capability: {codepoints: {delay-capability: 65500}}
    # It skips the TLV that asks it to measure.
    attributes: {codepoints: {delay-attributes: 65501}}
    # It measures and reports, and the PCE skips the objects.
    class: {codepoints: {delay-class: 252}}
    z:
  links: [{ends: [same, z], delay: 5ms}, {ends: [capability, z]}, {ends: [attributes, z]}, {ends: [class, z]}]
  lsps:
    - &lsp {name: same, from: same, to: z, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
    - {<<: *lsp, name: other-capability, from: capability}
    - {<<: *lsp, name: other-attributes, from: attributes}
    - {<<: *lsp, name: other-class, from: class}
steps:
  - expect: {event: lsp, lsp: "*", state: up}
  - never: {event: delay, lsp: other-*, for: 3s}
  - never: {event: error, for: 2s}
  - expect: {event: delay, lsp: same, avg: {near: 5ms}, count: 4}
