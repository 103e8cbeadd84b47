package labs_test

import (
	"os"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

const pair = `
nodes: {a, b}
links: [{ends: [a, b], delay: 5ms}]
lsps:
  - name: gold
    from: a
    to: b
    measure:
      delay: {transmit: 100ms, interval: 1s, report: 1s}
      bandwidth: {interval: 1s, report: 3s}
`

var _ = Describe("A lab", func() {
	var lab *Lab
	delay := Event("delay").Of("gold").With("mode", Is(pm.OneWay))
	BeforeEach(func() { lab = Up(GinkgoT(), pair) })

	It("hides from an expectation the events before the last action", func() {
		Expect(lab).To(See(delay.With("avg", Near(5*time.Millisecond))))
		Expect(lab).To(See(delay).Within(0))
		Expect(lab.Impair(Link("a", "b").Forward(), topologies.ImpairmentChange{Loss: new(100 * units.Percent)})).To(Succeed())
		Expect(lab.Expect(See(Event("lsp")).Within(0))).Error().To(MatchError(ContainSubstring("there was no such lsp event")))
		Expect(lab).To(See(Event("lsp").With("path", Is("a", "b"))).SinceStart().Within(0))
	})

	It("fails a prohibition at the first such event, and an expectation that is met too few times", func() {
		Expect(lab.Never(NeverSee(delay, time.Minute))).To(MatchError(ContainSubstring(`but saw`)))
		Expect(lab.Now()).To(BeNumerically("<", 30*time.Second))
		Expect(lab.Expect(See(delay).Times(50).Within(2 * time.Second))).Error().To(MatchError(ContainSubstring("50 times")))
	})

	It("tells the events that meet a condition from those that do not", func() {
		Expect(lab).To(See(delay.With("avg", AtLeast(5*time.Millisecond))))
		Expect(lab.Events(delay.With("avg", AtLeast(time.Second)))).To(BeEmpty())
		Expect(lab.Events(Event("lsp").With("path", Contains("b")))).NotTo(BeEmpty())
		Expect(lab.Events(Event("session").With("reason", Contains("timer")))).To(BeEmpty())
		Expect(lab.Events(Event("session").With("reason", Absent()))).To(HaveLen(4))
		Expect(lab.Events(delay.With("avg", Absent()))).To(BeEmpty())
	})

	It("refuses a pattern that could never match", func() {
		for pattern, problem := range map[*Pattern]string{
			new(Event("dealy")):                         "unknown event",
			new(delay.Of("silver")):                     "unknown LSP",
			new(delay.With("avg", AtMost(units.Mbit))):  "avg is a duration, not a rate",
			new(delay.With("status", Is("everything"))): "is not one of active, failed, errored",
		} {
			Expect(NeverSee(*pattern, time.Second).Match(lab)).Error().To(MatchError(ContainSubstring(problem)))
		}
	})

	It("gets a bandwidth sample for each interval of the report", func() {
		report := Must(lab.Expect(See(Event("bandwidth"))))
		Expect(report.Body.(events.Bandwidth).Samples).To(HaveLen(3))
	})

	It("numbers its steps from 0", func() {
		Expect(lab.Wait(0)).To(Succeed())
		Expect(lab.Traffic("gold", 0)).To(Succeed())
		Expect(Must(lab.Events(Event("step")))).To(HaveExactElements(
			HaveField("Body", events.Step{Index: 0, Action: "wait", Text: "0s"}),
			HaveField("Body", events.Step{Index: 1, Action: "traffic", Text: "gold: 0bit"})))
	})
})

var _ = It("The example in the manual passes", func() {
	_, example, _ := strings.Cut(string(Must(os.ReadFile("../../docs/scenarios.md"))), "```yaml\n")
	example, _, _ = strings.Cut(example, "```")
	scenario := Must(Parse("scenarios.md", []byte(example)))
	Expect(scenario.Play(UpWith(GinkgoT(), scenario.Topology, Options{}))).To(Succeed())
})
