# Check this file with `pceplab validate`, and run it with `pceplab run`.
version: 1
name: a slow link raises the anomaly flag, and a cut one takes liveness down
seed: 1

# The topology can also be a path, or a name from `pceplab list`.
topology:
  nodes: {a: , b: , c: }
  links:
    - {ends: [a, b], delay: 5ms}                        # each direction
    - {ends: [b, c], delay: 5ms, reverse: {delay: 7ms}} # c to b differs
  lsps:
    - name: gold
      from: a
      to: c
      dataplane: sr-mpls # or srv6, mpls-te
      path: [b, c]       # leave it out, and the PCE computes one
      measure:
        delay: {modes: [one-way, two-way], transmit: 100ms, interval: 1s, report: 2s, upper: 60ms, lower: 45ms}
        liveness: {transmit: 100ms, interval: 1s}

# The steps start once the sessions and the LSPs are up.
steps:
  # expect waits for an event, and `near` allows for the clock's precision.
  - expect: {event: delay, lsp: gold, mode: one-way, avg: {near: 10ms}, within: 5s}
  - expect: {event: delay, lsp: gold, mode: two-way, avg: {near: 22ms}}

  # impair changes only the fields that it names.
  - impair: {link: [b, c], delay: 80ms, direction: forward}
  - expect: {event: delay, lsp: gold, mode: one-way, anomaly: true, within: 4s}

  - fail: {link: [a, b]}
  - expect: {event: liveness, lsp: gold, state: down, within: 2s}
  - restore: {link: [a, b]}
  - expect: {event: liveness, lsp: gold, state: up, within: 2s}

  # never watches from its own beginning.
  - never: {event: liveness, lsp: gold, state: down, for: 3s}
