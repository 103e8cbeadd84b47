package labs_test

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/scenarios"
)

// An overwhelmed PCE makes no events of the reports that it ignores, so only its counters can show that none come.
var _ = DescribeTable("A PCC that was told to hold its reports goes quiet, and resumes after the clear",
	func(duration string) {
		lab := Up(GinkgoT(), `
nodes: {a, b}
links: [{ends: [a, b], delay: 5ms}]
pce: {overwhelm: {reports-per-second: 10, duration: `+duration+`}}
lsps: [{name: bulk, count: 20, from: a, to: b, measure: {delay: {transmit: 500ms, interval: 1s, report: 1s}}}]
`)
		received := func() (reports uint64) {
			for _, session := range lab.Status().PCEs["pce"].Sessions {
				reports += session.Counters.Reports
			}
			return reports
		}
		Expect(lab).To(See(Event("overwhelm").With("at", Is("a")).With("state", Is("entered"))))
		Expect(lab.Wait(200 * time.Millisecond)).To(Succeed()) // for the reports that were on their way
		before := received()
		Expect(lab).To(NeverSee(Event("overwhelm").With("state", Is("cleared")), 1200*time.Millisecond))
		Expect(received()).To(Equal(before))

		Expect(lab).To(See(Event("overwhelm").With("at", Is("a")).With("state", Is("cleared"))))
		Expect(lab).To(See(Event("delay").Of("bulk-*")).AfterPrevious().Within(30 * time.Second))
	},
	Entry("with OVERLOADED-DURATION", "3s"),
	Entry("without it", "0s"),
)
