package probes_test

import (
	"fmt"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

func delayConfig(protocol pm.Protocol, modes pm.Mode, transmit time.Duration) pm.Config {
	return pm.Config{Delay: &pm.Attributes[time.Duration]{Schedule: everySecond(protocol, modes, transmit)}}
}

func expectAllModes(m *meter, oneWay, twoWay time.Duration) {
	GinkgoHelper()
	reports := each(m.take(), delayOf)
	Expect(reports).NotTo(BeEmpty())
	for _, r := range reports {
		Expect(r.Status).To(Equal(pm.Active))
		Expect(r.Modes).To(HaveLen(3))
		expectDelay(r.Modes[0], pm.OneWay, oneWay)
		expectDelay(r.Modes[1], pm.TwoWay, twoWay)
		expectDelay(r.Modes[2], pm.Loopback, twoWay)
	}
}

var _ = Describe("delay", func() {
	for _, dataplane := range dataplanes {
		for _, protocol := range protocols(dataplane) {
			It(fmt.Sprintf("is that of the LSP's path in every mode, with %v on %v", protocol, dataplane), func() {
				l := build(triangle)
				config := delayConfig(protocol, pm.AllModes, 200*time.Millisecond)
				pinned := l.measure(l.program("pinned", dataplane, "ab", "bc"), config)
				path, _, err := l.router("a").Program("loose", dataplane, []te.Segment{l.node("c").Segment(dataplane)})
				Expect(err).NotTo(HaveOccurred())
				loose := l.measure(path, config)
				time.Sleep(2500 * time.Millisecond)
				expectAllModes(pinned, there, roundTrip)
				expectAllModes(loose, 5*time.Millisecond, 10*time.Millisecond)
			})
		}
	}

	It("is refused with mpls-pm on SRv6", func() {
		l := build(triangle)
		_, err := l.nodes["a"].Measure(l.program("lsp", te.SRv6, "ac"), delayConfig(pm.MPLSPM, pm.OneWay, time.Second), measure.Observer{})
		Expect(err).To(MatchError(ContainSubstring("mpls-pm needs a label stack")))
	})

	It("needs no reflector in loopback mode, and fails without one in the others", func() {
		l := build(triangle, "c")
		looped := l.measure(l.program("looped", te.SRMPLS, "ab", "bc"), delayConfig(pm.STAMP, pm.Loopback, time.Second))
		reflected := l.measure(l.program("reflected", te.SRMPLS, "ab", "bc"), delayConfig(pm.STAMP, pm.TwoWay, time.Second))
		time.Sleep(3500 * time.Millisecond)
		expectDelay(looped.Current().Delay.Modes[0], pm.Loopback, roundTrip)
		Expect(reflected.Current().Delay).To(Equal(&pm.DelayReport{Status: pm.Failed}))
	})

	It("stays exact with 1,000 LSPs on one node", func() {
		l := build(triangle)
		paths, meters := make([]measure.Path, 1000), make([]*meter, 1000)
		for i := range paths {
			paths[i] = l.program(fmt.Sprint("lsp", i), dataplanes[i%len(dataplanes)], "ab", "bc")
		}
		for i, path := range paths {
			meters[i] = l.measure(path, delayConfig(pm.STAMP, pm.OneWay|pm.TwoWay, time.Second))
		}
		time.Sleep(3500 * time.Millisecond)
		lateness := l.nodes["a"].Lateness()
		Expect(l.nodes["a"].Close()).To(Succeed())
		Expect(lateness.Skipped + lateness.Dropped).To(BeZero())
		var worst pm.DelayStats
		for _, m := range meters {
			reports := each(m.take(), delayOf)
			Expect(len(reports)).To(BeNumerically(">=", 3))
			for _, r := range reports {
				if r.Modes[0].Avg.Value > worst.Avg.Value {
					worst = r.Modes[0]
				}
			}
		}
		AddReportEntry("largest error", worst.Avg.Value-there)
		expectDelay(worst, pm.OneWay, there)
	})
})
