name: FRR signs its session with TCP-MD5, and is refused with another key
topology:
  nodes:
    a: {pcc: frr}
    wrong: {pcc: frr, md5: another-key}
  links: [{ends: [a, wrong]}]
  pce: {md5: the-key}
steps:
  - expect: {event: session, at: pce, peer: a, state: up, within: 30s}
  - expect: {event: session, at: pce, state: down, reason: {contains: signs with another key}, within: 30s}
  - never: {event: session, peer: wrong, state: up, for: 5s}
