package labs_test

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// square has a cheap, slow way from a to d through b, and a fast one through c.
const square = `
topology:
  nodes: {a, b, c, d}
  links:
    - {ends: [a, b], delay: 20ms}
    - {ends: [b, d]}
    - {ends: [a, c], delay: 5ms, metric: 20}
    - {ends: [c, d]}
  lsps:
    - {name: gold, from: a, to: d}
    - {name: own, from: a, to: d, initiator: pcc, path: [c, d]}
steps:`

func play(steps string) error {
	GinkgoHelper()
	scenario := Must(Parse("steps.yaml", []byte(square+steps)))
	return scenario.Play(UpWith(GinkgoT(), scenario.Topology, Options{}))
}

var _ = DescribeTable("The steps about LSPs", func(steps string) { Expect(play(steps)).To(Succeed()) },
	Entry("move a PCC's own LSP by its path, its waypoints and its bounds", `
  - update: {lsp: own, path: []}
  - expect: {event: lsp, lsp: own, path: [a, b, d]}
  - update: {lsp: own, via: [c]}
  - expect: {event: lsp, lsp: own, path: [a, c, d]}
  - update: {lsp: own, via: []}
  - expect: {event: lsp, lsp: own, path: [a, b, d]}
  - update: {lsp: own, bounds: {delay: 10ms}}
  - expect: {event: lsp, lsp: own, path: [a, c, d]}
  - update: {lsp: own, bounds: {delay: 1ms}}
  - expect: {event: reply, lsp: own, found: false, failed: [delay]}
  - never: {event: lsp, lsp: own, for: 1s}
`),
	Entry("create an LSP again that had no path", `
  - fail: {link: [a, c]}
  - wait: 1s
  - create: &fast {name: fast, from: a, to: d, bounds: {delay: 10ms}}
  - expect: {event: no-path, lsp: fast}
  - restore: {link: [a, c]}
  - wait: 1s
  - create: *fast
  - expect: {event: lsp, lsp: fast, path: [a, c, d]}
`),
	Entry("create an LSP again that its head-end did not admit", `
  - create: &judged
      {name: judged, from: a, to: d, local: {admit: true}, measure: {delay: {transmit: 100ms, interval: 1s, upper: 15ms}}}
  - expect: {event: lsp, lsp: judged, state: removed}
  - create: {<<: *judged, path: [c, d]}
  - expect: {event: lsp, lsp: judged, state: up}
`),
	Entry("leave a refused update out of the next one", `
  - update: {lsp: gold, bounds: {delay: 1ms}}
  - expect: {event: no-path, lsp: gold}
  - update: {lsp: gold, via: [c]}
  - expect: {event: lsp, lsp: gold, path: [a, c, d]}
`),
	Entry("know what a restarted PCC has lost and has again", `
  - create: &extra {name: extra, from: a, to: d, initiator: pcc}
  - delete: {lsp: own}
  - restart: {speaker: a}
  - update: {lsp: own, path: [b, d]}
  - create: *extra
  - expect: {event: lsp, lsp: [own, extra], state: up, path: [a, b, d]}
`),
	Entry("know what a restarted PCE has forgotten", `
  - update: {lsp: gold, measure: {liveness: {transmit: 100ms, interval: 1s}}}
  - expect: {event: liveness, lsp: gold}
  - restart: {speaker: pce}
  - expect: {event: lsp, lsp: gold}
  - wait: 1s
  - update: {lsp: gold, via: [c]}
  - fail: {link: [c, d]}
  - never: {event: liveness, lsp: gold, for: 2s}
`),
	Entry("keep the local policy of an LSP that the PCE sets up again at a restarted PCC", `
  - create: {name: judged, from: a, to: d, local: {admit: true}, measure: {delay: {transmit: 100ms, interval: 1s, upper: 1s}}}
  - restart: {speaker: a}
  - expect: {event: lsp, lsp: judged, state: going-up}
`),
)

var _ = It("A scenario that creates an LSP again fails if the first was not refused", func() {
	Expect(play(`
  - create: &twice {name: twice, from: a, to: d}
  - wait: 1s
  - create: *twice
`)).To(And(MatchError(ErrFailed), MatchError(ContainSubstring(`LSP "twice" exists already`))))
})

var _ = It("A lab refuses LSPs and requests whose nodes are not its own", func() {
	lab := Up(GinkgoT(), pair)
	a, b := lab.Topology().Nodes[0], lab.Topology().Nodes[1]
	foreign := Must(topologies.Load("diamond")).Nodes[3]
	notOurs := MatchError(ContainSubstring("of the lab's topology"))

	Expect(lab.Create(topologies.LSP{Name: "x", To: b})).To(notOurs)
	Expect(lab.Create(topologies.LSP{Name: "x", From: a, To: foreign})).To(notOurs)
	Expect(lab.Create(topologies.LSP{Name: "x", From: a, To: b, Path: []*topologies.Port{nil}})).To(notOurs)
	Expect(lab.Request(topologies.Request{To: b})).To(notOurs)
	Expect(lab.Request(topologies.Request{From: a, Leaves: []*topologies.Node{nil}})).To(notOurs)
	gold := Must(lab.LSP("gold"))
	gold.Via = []topologies.Waypoint{{}}
	Expect(lab.Update(gold)).To(notOurs)

	Expect(lab.Create(topologies.LSP{Name: "x", From: a, To: b})).To(Succeed())
	Expect(lab).To(See(Event("lsp").Of("x")).Within(time.Second))
})
