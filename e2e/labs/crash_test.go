package labs_test

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

const crashing = `
nodes: {a: {pcc: {exec: [sh, -c, "sleep 2; exit 7"]}}, b: }
links: [{ends: [a, b]}]
`

var _ = Describe("A program's crash", func() {
	exit := Event("exit").With("at", Is("a"))
	isCrash := And(MatchError(ErrFailed), MatchError(ContainSubstring("it ended with status 7")))
	start := func() *Lab {
		return Must(Start(GinkgoT().Context(), Must(topologies.Parse("lab.yaml", []byte(crashing))), Options{}))
	}

	// In these two, Up would fail the spec as it closes the lab.
	It("can be expected as a step's error", func() {
		Expect(Up(GinkgoT(), crashing).Wait(time.Minute)).To(isCrash)
	})

	It("can be expected by its status", func() {
		Expect(Up(GinkgoT(), crashing)).To(See(exit.With("status", Exactly(7))).Within(time.Minute))
	})

	It("is returned by Close if the test expected only an exit", func() {
		lab := start()
		Expect(lab).To(See(exit).Within(time.Minute))
		Expect(lab.Close()).To(isCrash)
	})

	It("is returned by Close if it follows a step that failed", func() {
		lab := start()
		Expect(lab).NotTo(See(exit).Within(0))
		Eventually(lab.Events).WithArguments(exit).WithPolling(100 * time.Millisecond).ShouldNot(BeEmpty())
		Expect(lab.Close()).To(isCrash)
	})

	It("fails a scenario, even one that expects it", func() {
		scenario := Must(Parse("crash.yaml", []byte(`
topology: {nodes: {a: {pcc: {exec: [sh, -c, "sleep 2; exit 7"]}}, b: }, links: [{ends: [a, b]}]}
steps: [expect: {event: exit, status: 7, within: 1m}]`)))
		Expect(scenario.Run(GinkgoT().Context(), Options{})).To(isCrash)
	})
})
