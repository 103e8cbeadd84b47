package probes_test

import (
	"fmt"
	"os/exec"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/sys/unix"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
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
		It(fmt.Sprintf("is that of the LSP's path with each protocol in every mode on %v", dataplane), func() {
			l := build(triangle)
			pinned, loose := map[pm.Protocol]*meter{}, map[pm.Protocol]*meter{}
			for _, protocol := range protocols(dataplane) {
				config := delayConfig(protocol, pm.AllModes, 200*time.Millisecond)
				pinned[protocol] = l.measure(l.program("pinned "+protocol.String(), dataplane, "ab", "bc"), config)
				path, _, err := l.router("a").Program("loose "+protocol.String(), dataplane, []te.Segment{l.node("c").Segment(dataplane)})
				Expect(err).NotTo(HaveOccurred())
				loose[protocol] = l.measure(path, config)
			}
			time.Sleep(1500 * time.Millisecond)
			for _, protocol := range protocols(dataplane) {
				By(protocol.String())
				expectAllModes(pinned[protocol], there, roundTrip)
				expectAllModes(loose[protocol], 5*time.Millisecond, 10*time.Millisecond)
			}
		})
	}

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
		time.Sleep(2300 * time.Millisecond)
		lateness := l.nodes["a"].Lateness()
		Expect(l.nodes["a"].Close()).To(Succeed())
		Expect(lateness.Skipped + lateness.Dropped).To(BeZero())
		var worst pm.DelayStats
		for _, m := range meters {
			reports := each(m.take(), delayOf)
			Expect(len(reports)).To(BeNumerically(">=", 2))
			for _, r := range reports {
				if r.Modes[0].Avg.Value > worst.Avg.Value {
					worst = r.Modes[0]
				}
			}
		}
		AddReportEntry("largest error", worst.Avg.Value-there)
		if guest.VirtualTime() {
			expectDelay(worst, pm.OneWay, there)
		}
	})
})

var _ = Describe("a node", func() {
	It("that cannot keep up says so, and lets the rest of the process run", func() {
		l := build(triangle)
		path := l.program("lsp", te.SRMPLS, "ac")
		path.Counters = func() (packets, bytes uint64, err error) {
			for start := time.Now(); time.Since(start) < 3*time.Millisecond; {
				packets++ // it keeps the processor
			}
			return packets, 0, nil
		}
		config := lossConfig(pm.STAMP, pm.OneWay, pm.Direct, time.Millisecond)
		l.measure(path, config)
		time.Sleep(60 * time.Millisecond)
		Expect(l.nodes["a"].Lateness().Skipped).To(BeNumerically(">", 10))
	})
})

var _ = Describe("a probe", func() {
	It("is not held up by a process that wakes just as it leaves", func() {
		l := build(triangle)
		var meters []*meter
		for _, dataplane := range []te.Dataplane{te.SRMPLS, te.SRv6} {
			for _, protocol := range protocols(dataplane) {
				path := l.program(fmt.Sprint(dataplane, protocol), dataplane, "ab", "bc")
				meters = append(meters, l.measure(path, delayConfig(protocol, pm.OneWay|pm.TwoWay, 10*time.Millisecond)))
			}
		}
		// It sleeps for up to 0.1 ms, and works for about 0.3 ms.
		rival := exec.Command("bash", "-c", `while :; do read -t 0.0000$((RANDOM % 10))5; for ((i = 0; i < 30; i++)); do :; done; done`)
		Must(rival.StdinPipe())
		Expect(rival.Start()).To(Succeed())
		DeferCleanup(func() {
			Expect(rival.Process.Kill()).To(Succeed())
			Expect(rival.Wait()).To(MatchError(ContainSubstring("killed")))
		})
		time.Sleep(1300 * time.Millisecond)
		for _, m := range meters {
			modes := m.Current().Delay.Modes
			expectDelay(modes[0], pm.OneWay, there)
			expectDelay(modes[1], pm.TwoWay, roundTrip)
		}
	})

	It("is not held up while the kernel takes back much memory", func() {
		l := build(triangle)
		m := l.measure(l.program("lsp", te.SRMPLS, "ab", "bc"), delayConfig(pm.STAMP, pm.OneWay, time.Millisecond))
		for range 5 {
			time.Sleep(100 * time.Millisecond)
			memory := Must(unix.Mmap(-1, 0, 32<<20, unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS|unix.MAP_POPULATE))
			Expect(unix.Munmap(memory)).To(Succeed())
		}
		time.Sleep(time.Second)
		expectDelay(each(m.take(), delayOf)[0].Modes[0], pm.OneWay, there)
	})
})
