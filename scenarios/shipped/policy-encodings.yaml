name: a color and a binding SID reach each head-end in the encoding that its Open asks for
topology:
  nodes:
    standard:
    color-tlv: {open: {omit: [sr-policy]}}
    cisco: {open: {omit: [associations, color]}}
    juniper: {open: {omit: [sr-policy, color]}, policy-encodings: [juniper]}
    tail:
  links:
    - {ends: [standard, tail]}
    - {ends: [color-tlv, standard]}
    - {ends: [cisco, standard]}
    - {ends: [juniper, standard]}
  lsps:
    - &policy {name: standard, from: standard, to: tail, color: 7, binding-sid: 4321}
    - {<<: *policy, name: color-tlv, from: color-tlv}
    - {<<: *policy, name: cisco, from: cisco}
    - {<<: *policy, name: juniper, from: juniper}
steps:
  - expect: {event: lsp, lsp: "*", state: active, color: 7, binding-sid: 4321}
  - expect: {message: PCInitiate, to: standard, fields: {ASSOCIATION.association-type: sr-policy, LSP.COLOR: {absent: true}}}
  - expect: {message: PCInitiate, to: color-tlv, fields: {LSP.COLOR.color: 7, ASSOCIATION: {absent: true}}}
  - expect: {message: PCInitiate, to: cisco, fields: {VENDOR-INFORMATION.COLOR.color: 7, LSP.EARLY-PATH-BINDING.label: 4321}}
  - expect: {message: PCInitiate, to: juniper, fields: {ASSOCIATION.JUNIPER-POLICY-ID.color: 7}}
  - trace: {from: standard, binding-sid: 4321, path: [standard, tail]}
  - trace: {from: color-tlv, binding-sid: 4321, path: [color-tlv, standard, tail]}
  - trace: {from: cisco, binding-sid: 4321, path: [cisco, standard, tail]}
  - trace: {from: juniper, binding-sid: 4321, path: [juniper, standard, tail]}
