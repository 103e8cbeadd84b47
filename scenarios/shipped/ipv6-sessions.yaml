name: PCEP runs over IPv6, and an LSP with IPv6 end-points has IPv6 identifiers
topology:
  sessions: ipv6
  nodes:
    a: {ipv6: "2001:db8::a"}
    b: {pcc: none}
    c: {ipv6: "2001:db8::c", pcc: none}
  links:
    - {ends: [a, b]}
    - {ends: [b, c]}
    - {ends: [a, c]}
  pce: {md5: over-ipv6}
  lsps:
    - {name: labels, from: a, to: c, end-points: ipv6, path: [b, c]}
    - {name: sids, from: a, to: c, dataplane: srv6, path: [b, c]}
steps:
  - expect: {message: PCInitiate, lsp: labels, fields: {END-POINTS.source: "2001:db8::a", END-POINTS.destination: "2001:db8::c"}}
  - expect:
      message: PCRpt
      lsp: [labels, sids]
      fields: {LSP.IPV6-LSP-IDENTIFIERS.source: "2001:db8::a", LSP.IPV6-LSP-IDENTIFIERS.destination: "2001:db8::c"}
  - trace: {lsp: labels, path: [a, b, c]}
  - trace: {lsp: sids, path: [a, b, c]}
  # The kernel's table of IPv6 connections has one that is established (01) to port 4189 (105D).
  - run: {in: a, command: [cat, /proc/net/tcp6], output: {matches: ':105D 01 '}}
