name: the path in a reply keeps each bound of its request, or there is none
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, d], delay: 50ms, te-metric: 100} # the IGP's choice
    - {ends: [a, b], delay: 4ms}
    - {ends: [b, c], delay: 6ms}
    - {ends: [c, d], delay: 8ms}
steps:
  - request: {from: a, to: d, bounds: {te: 50}}
  - expect: {event: request, peer: a, to: d, te: 50}
  - expect: {event: reply, found: true, path: [a, b, c, d]}
  - request: {from: a, to: d, bounds: {delay: 20ms}}
  - expect: {message: PCReq, fields: {METRIC.metric: delay, METRIC.bound: true, METRIC.value: 20ms, METRIC.p: true}}
  - expect: {event: reply, found: true, path: [a, b, c, d]}
  - request: {from: a, to: d, bounds: {delay: 20ms, hops: 2}}
  - expect: {message: PCRep, fields: {NO-PATH: {absent: false}}}
