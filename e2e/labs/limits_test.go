package labs_test

import (
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/events"
	. "github.com/pceplab/pceplab/scenarios"
)

var _ = Describe("A route with more labels than Linux pushes", func() {
	const limit = `LSP "beyond": it is beyond a limit of the lab: the route has 31 labels, and Linux pushes at most 30`
	namesTheLimit := And(MatchError(ErrLab), Not(MatchError(ErrFailed)), MatchError(ContainSubstring(limit)))

	// inRow returns a scenario on the nodes n0 to n31. PINNED stands for the keys that have the head-end name every link.
	inRow := func(lsp, steps string) *Scenario {
		var nodes, links, path []string
		for i := range 31 {
			nodes = append(nodes, fmt.Sprintf("n%d: {pcc: none}", i+1))
			path = append(path, fmt.Sprint("n", i+1))
			links = append(links, fmt.Sprintf("{ends: [n%d, n%d], delay: 1ms}", i, i+1))
		}
		pin := strings.NewReplacer("PINNED", "initiator: pcc, path: ["+strings.Join(path, ", ")+"]").Replace
		return Must(Parse("deep.yaml", fmt.Appendf(nil, "topology: {nodes: {n0: {msd: 64}, %s}, links: [%s], lsps: [%s]}\nsteps: %s",
			strings.Join(nodes, ", "), strings.Join(links, ", "), pin(lsp), pin(steps))))
	}

	It("ends the run as the lab's fault, where one label less works", func() {
		scenario := inRow("{name: deepest, from: n0, to: n30, measure: {delay: {interval: 1s, report: 1s}}}", `
  - expect: {event: delay, lsp: deepest, avg: {min: 30ms}}
  - create: {name: beyond, from: n0, to: n31, PINNED}
  - expect: {event: lsp, lsp: beyond, state: up}`)
		Expect(scenario.Run(GinkgoT().Context(), Options{})).To(namesTheLimit)
	})

	It("is not asked for by a PCE, whatever msd says", func() {
		scenario := inRow("{name: far, from: n0, to: n31}", "[expect: {event: lsp, lsp: far, state: up, segments: [16032]}, trace: {lsp: far}]")
		Expect(scenario.Run(GinkgoT().Context(), Options{})).To(Succeed())
	})

	It("is foreseen in the topology, before anything else happens", func() {
		var seen []events.Body
		options := Options{Events: func(e events.Event) { seen = append(seen, e.Body) }}
		Expect(inRow("{name: beyond, from: n0, to: n31, PINNED}", "[wait: 1s]").Run(GinkgoT().Context(), options)).To(namesTheLimit)
		Expect(seen[0]).To(Equal(events.Warning{Text: limit}))
	})
})
