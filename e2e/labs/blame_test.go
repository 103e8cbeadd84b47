package labs_test

import (
	"os/exec"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/scenarios"
)

func beTheLabsFault(cause string) OmegaMatcher {
	return And(MatchError(ErrLab), Not(MatchError(ErrFailed)), MatchError(ContainSubstring(cause)))
}

// stall returns a command that stops this process for a second, after some seconds.
func stall(after string) *exec.Cmd {
	return exec.Command("sh", "-c", "sleep "+after+"; kill -STOP $PPID; sleep 1; kill -CONT $PPID")
}

var _ = Describe("A lab that could not keep time", func() {
	var lab *Lab
	BeforeEach(func() { lab = Up(GinkgoT(), pair) })

	It("says so, and does not blame the speakers for their timers", func() {
		Expect(stall("0").Run()).To(Succeed())
		Expect(lab.Expect(See(Event("overwhelm")).Within(time.Second))).Error().To(beTheLabsFault("could not keep time"))
		Expect(lab).To(See(Event("warning")))
	})

	It("takes no blame for a value that is plainly wrong", func() {
		Expect(stall("0").Run()).To(Succeed())
		_, err := lab.Expect(See(Event("delay").With("avg", Near(5*time.Second))).Within(3 * time.Second))
		Expect(err).To(And(MatchError(ErrFailed), Not(MatchError(ErrLab))))
	})

	It("passes no never step", func() {
		stalling := stall("0.5")
		Expect(stalling.Start()).To(Succeed())
		DeferCleanup(stalling.Wait)
		Expect(lab.Never(NeverSee(Event("overwhelm"), 3*time.Second))).To(beTheLabsFault("could not keep time"))
	})
})

// No machine sends 100 Gbit from one goroutine.
var _ = DescribeTable("Traffic that falls behind leaves no verdict", func(check string) {
	s := line("delay: 0s", "measure: {bandwidth: {interval: 1s, upper: 50Gbit}}", "traffic: {lsp: gold, rate: 100Gbit}, "+check)
	Expect(run(s)).To(beTheLabsFault("its traffic into gold fell behind"))
},
	Entry("if a report does not come", "expect: {event: bandwidth, within: 60ms}"),
	Entry("if none must come", "never: {event: bandwidth, for: 60ms}"),
)
