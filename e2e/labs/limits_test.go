package labs_test

import (
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	. "github.com/pceplab/pceplab/scenarios"
)

var _ = Describe("A route with more labels than Linux pushes", func() {
	It("ends the run as the lab's fault, and names the limit", func() {
		var nodes, links []string
		for i := range 31 {
			nodes = append(nodes, fmt.Sprintf("n%d: {pcc: none}", i+1))
			links = append(links, fmt.Sprintf("{ends: [n%d, n%d], delay: 1ms}", i, i+1))
		}
		scenario := Must(Parse("deep.yaml", fmt.Appendf(nil, `
topology:
  nodes: {n0: {msd: 64}, %s}
  links: [%s]
  lsps: [{name: deepest, from: n0, to: n30, measure: {delay: {interval: 1s, report: 1s}}}]
steps:
  - expect: {event: delay, lsp: deepest, avg: {min: 30ms}}
  - create: {name: beyond, from: n0, to: n31}
  - expect: {event: lsp, lsp: beyond, state: up}`, strings.Join(nodes, ", "), strings.Join(links, ", "))))
		Expect(scenario.Run(GinkgoT().Context(), Options{})).To(And(
			MatchError(ErrLab), Not(MatchError(ErrFailed)),
			MatchError(ContainSubstring(`LSP "beyond": it is beyond a limit of the lab: the route has 31 labels, and Linux pushes at most 30`))))
	})
})
