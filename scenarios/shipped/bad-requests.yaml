name: a request that lacks END-POINTS or needs an unknown object gets the error of RFC 5440
topology:
  nodes: {a: {router-id: 192.0.2.1}, b: {router-id: 192.0.2.2, pcc: none}}
  links: [{ends: [a, b]}]
steps:
  # Section 6.4.
  - send: {from: a, message: PCReq, objects: [RP: {request-id: 1001}]}
  - expect: {event: deviation, peer: a, rule: rfc5440/6.4/mandatory-objects}
  - expect: {message: PCErr, from: pce, fields: {PCEP-ERROR.error-type: 6, PCEP-ERROR.error-value: 3}}
  # Section 7.2.
  - send:
      from: a
      message: PCReq
      objects:
        - RP: {request-id: 1002}
        - END-POINTS: {source: 192.0.2.1, destination: 192.0.2.2}
        - unknown: {class: 200, type: 1, p: true, data: "00000000"}
  - expect: {event: error, at: a, type: {min: 3, max: 4}}
  - never: {message: PCRep, for: 1s}
