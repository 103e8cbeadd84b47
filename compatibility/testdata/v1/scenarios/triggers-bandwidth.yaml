name: with Report-Interval 0, bandwidth is reported only when MaxSampleBW crosses a threshold or a bound
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 5ms}]
  lsps:
    - {name: absolute, from: a, to: b, measure: {bandwidth: &quiet {interval: 1s, report: 0s, threshold: 400kbit}}}
    - {name: minimum, from: a, to: b, measure: {bandwidth: {<<: *quiet, threshold: 0, threshold-percent: 50, minimum: 400kbit}}}
    - {name: bounds, from: a, to: b, measure: {bandwidth: {<<: *quiet, threshold: 0, upper: 400kbit, lower: 100kbit}}}
steps:
  - expect: {event: bandwidth, lsp: [absolute, minimum], samples: 0}

  - traffic: {lsp: absolute, rate: 200kbit}
  - traffic: {lsp: minimum, rate: 200kbit}
  - traffic: {lsp: bounds, rate: 200kbit}
  - never: {event: bandwidth, for: 3s}

  - traffic: {lsp: absolute, rate: 1Mbit}
  - expect: {event: bandwidth, lsp: absolute, samples: {not: {max: 400kbit}}, within: 3s}
  - traffic: {lsp: minimum, rate: 1Mbit}
  - expect: {event: bandwidth, lsp: minimum, samples: {not: {max: 400kbit}}, within: 3s}
  - traffic: {lsp: bounds, rate: 1Mbit}
  - expect: {event: bandwidth, lsp: bounds, samples: {not: {max: 400kbit}}, within: 3s}

  - traffic: {lsp: bounds, rate: 200kbit}
  - never: {event: bandwidth, lsp: bounds, for: 3s}
  - traffic: {lsp: bounds, rate: 0}
  - expect: {event: bandwidth, lsp: bounds, samples: {not: {min: 100kbit}}, within: 3s}
