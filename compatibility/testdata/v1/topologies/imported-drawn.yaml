version: 1
name: drawn
nodes:
  West gate: {router-id: 192.0.2.1, sid: 17000}
  b: {}
  c: {}
  lan: {pcc: none}
links:
  - {ends: [West gate, c], metric: 20, delay: 4ms}
  - {ends: [West gate, b], metric: 20, delay: 1.5ms, rate: 1Gbit, reverse: {metric: 3, te-metric: 20, delay: 500us, rate: 0bit}}
  - {ends: [b, c], metric: 20, delay: 3ms, loss: 1%}
  - {ends: [West gate, lan]}
  - {ends: [b, lan]}
  - {ends: [c, lan]}
