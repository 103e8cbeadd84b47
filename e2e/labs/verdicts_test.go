package labs_test

import (
	"fmt"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/types"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/impair"
	. "github.com/pceplab/pceplab/scenarios"
)

// line returns a scenario on one link with some keys, under LSP gold with some others.
func line(link, lsp, steps string) *Scenario {
	GinkgoHelper()
	topology := "topology: {nodes: {a, b}, links: [{ends: [a, b], " + link + "}], lsps: [{name: gold, from: a, to: b, " + lsp + "}]}\n"
	return Must(Parse("line.yaml", []byte(topology+"steps: ["+steps+"]")))
}

func run(s *Scenario) error {
	GinkgoHelper()
	return s.Play(UpWith(GinkgoT(), s.Topology, Options{}))
}

const (
	delayMeasured    = "measure: {delay: {transmit: 100ms, interval: 1s, report: 1s, upper: 80ms}}"
	livenessMeasured = "measure: {liveness: {transmit: 100ms, interval: 1s}}"
	neverDown        = "never: {event: liveness, lsp: gold, state: down, for: 2s}"
)

var _ = DescribeTable("A check that proves nothing fails", func(link, lsp, steps, why string) {
	Expect(run(line(link, lsp, steps))).To(And(MatchError(ErrFailed), MatchError(ContainSubstring(why))))
},
	Entry("if nobody measures", "delay: 5ms", delayMeasured, "fail: {link: [a, b]}, "+neverDown, "its liveness is not measured"),
	Entry("if the LSP has no path", "delay: 5ms", livenessMeasured+", bounds: {delay: 1ms}", neverDown, "it was not up"),
	Entry("if it was so already", "loss: 100%", livenessMeasured, "wait: 2s, "+neverDown, "so already"),
	Entry("if the reports are cut off", "delay: 5ms", livenessMeasured, "fail: {link: [a, pce]}, fail: {link: [a, b]}, "+neverDown, "was cut"),
	Entry("if no probe comes back", "delay: 5ms", delayMeasured,
		"fail: {link: [a, b]}, never: {event: delay, avg: {min: 50ms}, for: 5s}", "its status is failed"),
	Entry("if it is about a message", "delay: 5ms", livenessMeasured,
		"never: {message: PCRpt, fields: {DELAY-MEASUREMENT.one-way-average: {min: 50ms}}, for: 1s}", "has its delay measured"),
	Entry("if no event can match", "delay: 5ms", delayMeasured, "never: {event: error, type: 999, for: 1s}", "type is at most 255"),
	Entry("if a loss is of no packets", "delay: 5ms", "measure: {loss: {method: direct, transmit: 100ms, interval: 1s, report: 1s}}",
		"expect: {event: loss, tx: {near: 40%}, within: 2s}", "takes 29 to show"),
	Entry("if the report is of the time before", "delay: 10ms", "measure: {delay: {transmit: 100ms, interval: 3s, report: 3s}}",
		"wait: 2500ms, impair: {link: [a, b], delay: 500ms}, expect: {event: delay, min: {near: 10ms}, within: 3s}", "began before the last action"),
	Entry("if its message is", "delay: 10ms", "measure: {delay: {transmit: 100ms, interval: 3s, report: 3s}}",
		"wait: 2500ms, impair: {link: [a, b], delay: 500ms}, expect: {message: PCRpt, fields: {DELAY-MEASUREMENT.one-way-minimum: {near: 10ms}}, within: 3s}",
		"began before the last action"),
)

var _ = DescribeTable("A check holds", func(link, lsp, steps string) { Expect(run(line(link, lsp, steps))).To(Succeed()) },
	Entry("if it may be empty", "delay: 5ms", delayMeasured, "never: {event: liveness, state: down, for: 1s, allow-empty: true}"),
	Entry("by a bound that would have triggered a report", "delay: 5ms", "measure: {delay: {transmit: 100ms, interval: 1s, report: 0s, upper: 200ms}}",
		"never: {event: delay, anomaly: true, for: 3s}"),
	Entry("by the totals of a saturated loss", "loss: 90%, reverse: {loss: 0%}", "measure: {loss: {transmit: 10ms, interval: 2s, report: 2s}}",
		"expect: {event: loss, tx: {near: 90%}}"),
	Entry("for a trickle of traffic", "delay: 5ms", "measure: {bandwidth: {interval: 1s, report: 1s}}",
		"traffic: {lsp: gold, rate: 10kbit}, expect: {event: bandwidth, samples: {near: 10kbit}, count: 3, within: 5s}"),
)

var _ = It("A matcher whose subject is not under observation meets neither To nor NotTo", func() {
	lab := UpWith(GinkgoT(), line("delay: 5ms", delayMeasured, "wait: 1s").Topology, Options{})
	down := Event("liveness").Of("gold").With("state", Is("down"))
	Expect(lab.Fail(Link("a", "b"), impair.Carrier)).To(Succeed())
	Expect(NeverSee(down, time.Second).Match(lab)).Error().To(MatchError(ErrFailed))
	Expect(See(down).Within(time.Second).Match(lab)).Error().To(MatchError(ContainSubstring("not under observation")))
	Expect(lab).To(NeverSee(down, time.Second).AllowEmpty())
})

var _ = DescribeTable("A refusal", func(steps string, warned int) {
	var warnings []events.Warning
	Expect(line("delay: 5ms", delayMeasured, "update: {lsp: gold, bounds: {delay: 1ms}}, "+steps).Run(GinkgoT().Context(), Options{
		Events: func(e events.Event) {
			if warning, ok := e.Body.(events.Warning); ok && strings.Contains(warning.Text, `refusal of LSP "gold"`) {
				warnings = append(warnings, warning)
			}
		},
	})).To(Succeed())
	Expect(warnings).To(HaveLen(warned))
},
	Entry("is shown if no step expects it", "expect: {event: delay}", 1),
	Entry("is not shown if one does", "expect: {event: no-path}", 0),
)

var _ = DescribeTable("A delay is near over a long path", func(dataplane string, hops int) {
	nodes, links := []string{"n0: {msd: 30}"}, []string{}
	for i := 1; i <= hops; i++ {
		nodes, links = append(nodes, fmt.Sprintf("n%d: {pcc: none}", i)), append(links, fmt.Sprintf("{ends: [n%d, n%d], delay: 1ms}", i-1, i))
	}
	lab := Up(GinkgoT(), fmt.Sprintf("nodes: {%s}\nlinks: [%s]\nlsps: [{name: gold, from: n0, to: n%d, dataplane: %s, %s}]",
		strings.Join(nodes, ", "), strings.Join(links, ", "), hops, dataplane,
		"measure: {delay: {modes: [two-way], transmit: 100ms, interval: 1s, report: 1s}}"))
	Expect(lab).To(See(Event("delay").With("avg", Near(2*time.Duration(hops)*time.Millisecond))))
}, Entry(nil, "srv6", 14), Entry(nil, "sr-mpls", 22))

var _ = It("A lab warns that a duplicate can leave an SRv6 path", func() {
	lab := UpWith(GinkgoT(), line("duplicate: 10%", "dataplane: srv6", "wait: 1s").Topology, Options{})
	Expect(lab).To(See(Event("warning").With("text", Contains("can skip a segment"))))
})

var _ = DescribeTable("With two PCEs, one report", func(steps string, outcome types.GomegaMatcher) {
	const topology = "topology: {nodes: {a, b}, links: [{ends: [a, b]}], pces: {one: {}, two: {}}}\n"
	const create = "create: {name: gold, from: a, to: b, initiator: pcc, path: [b]}, "
	Expect(run(Must(Parse("two.yaml", []byte(topology+"steps: ["+create+steps+"]"))))).To(outcome)
},
	Entry("reaches each", "expect: {event: lsp, state: up, at: one, delegated: true}, expect: {event: lsp, state: up, at: two, delegated: false}", Succeed()),
	Entry("does not count twice", "expect: {event: lsp, state: up, count: 2, within: 1s}", MatchError(ErrFailed)),
)
