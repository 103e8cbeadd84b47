version: 1
name: campus
nodes:
  Zürich: {}
  r2: {}
  pce-1: {}
  sw: {pcc: none}
links:
  - {ends: [Zürich, r2], ipv4: [192.0.2.1/24, 192.0.2.2/24]}
  - {ends: [Zürich, r2], ipv4: [198.51.100.0/31, 198.51.100.1/31]}
  - {ends: [r2, pce-1]}
  - {ends: [Zürich, sw]}
  - {ends: [r2, sw]}
  - {ends: [pce-1, sw]}
