name: the PCE keeps the LSPs of a group apart by link, node and SRLG, and moves one to make room for another
strict: true
topology:
  nodes: {a, b, c, d, e}
  links:
    # Each way from a to d costs more than the one before, and has less in common with the first.
    - {ends: [a, b], srlg: [7]}
    - {ends: [b, d]}
    - {name: second-a-b, ends: [a, b], metric: 11, srlg: [7]}
    - {ends: [b, e]}
    - {ends: [e, d]}
    - {ends: [a, c], metric: 50, srlg: [7]}
    - {ends: [c, d]}
    - {ends: [a, d], metric: 90}
  lsps:
    # Each group has one LSP on the best path, and one that keeps clear of it.
    - {name: link-best, from: a, to: d, color: 10, disjoint: {group: 1, kind: link, shortest: true}}
    - {name: link-apart, from: a, to: d, color: 20, disjoint: {group: 1, kind: link}}
    - {name: node-best, from: a, to: d, color: 30, disjoint: {group: 2, kind: node, shortest: true}}
    - {name: node-apart, from: a, to: d, color: 40, disjoint: {group: 2, kind: node}}
    - {name: srlg-best, from: a, to: d, color: 50, disjoint: {group: 3, kind: srlg, shortest: true}}
    - {name: srlg-apart, from: a, to: d, color: 60, disjoint: {group: 3, kind: srlg}}
steps:
  - trace: {lsp: link-best, path: [a, b, d]}
  - trace: {lsp: link-apart, path: [a, b, e, d]}
  - trace: {lsp: node-apart, path: [a, c, d]}
  - trace: {lsp: srlg-apart, path: [a, d]}

  # An LSP of another head-end needs the link from b to d, so the first one makes way.
  - create: {name: early, from: a, to: d, disjoint: {group: 4}}
  - trace: {lsp: early, path: [a, b, d]}
  - create: {name: late, from: b, to: d, bounds: {hops: 1}, disjoint: {group: 4}}
  - trace: {lsp: late, path: [b, d]}
  - trace: {lsp: early, path: [a, b, e, d]}

  # What an SRLG takes down is one LSP of its group.
  - fail: {srlg: 7}
  - trace: {lsp: srlg-best, delivered: false, within: 500ms}
  - trace: {lsp: srlg-apart, path: [a, d]}
