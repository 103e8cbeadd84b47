version: 1
name: Cities
nodes:
  Zürich: {}
  Zürich-3: {}
  Zürich-2: {}
  "no": {pcc: none}
  edge-1: {}
  "5": {}
links:
  - {ends: [Zürich, Zürich-3], delay: 556us, rate: 2.5Gbit}
  - {ends: [Zürich-3, Zürich], delay: 556us}
  - {ends: [Zürich-3, Zürich-2], delay: 50.038ms}
  - {ends: [Zürich-2, "no"]}
  - {ends: [edge-1, "5"]}
