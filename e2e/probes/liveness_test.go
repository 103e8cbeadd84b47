package probes_test

import (
	"fmt"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/pm"
)

var _ = Describe("liveness", func() {
	for _, dataplane := range dataplanes {
		It(fmt.Sprintf("survives a move to a longer path, and follows a failure and its repair, on %v", dataplane), func() {
			l := build(triangle)
			meters := map[pm.Protocol]*meter{}
			for _, protocol := range protocols(dataplane) {
				config := delayConfig(protocol, pm.Loopback, 250*time.Millisecond)
				config.Liveness = &pm.Schedule{Modes: pm.Loopback, Protocol: protocol, Transmit: 250 * time.Millisecond, Interval: time.Second}
				meters[protocol] = l.measure(l.program(protocol.String(), dataplane, "ac"), config)
			}
			expect := func(after time.Duration, states ...pm.LivenessState) {
				GinkgoHelper()
				time.Sleep(after)
				for protocol, m := range meters {
					Expect(each(m.take(), livenessOf)).To(Equal(states), "with %v", protocol)
				}
			}
			expect(600*time.Millisecond, pm.LivenessUp)

			for protocol, m := range meters {
				Expect(m.Reroute(l.program(protocol.String(), dataplane, "ab", "bc"))).To(Succeed())
			}
			expect(1500 * time.Millisecond)
			for _, m := range meters {
				expectDelay(m.Current().Delay.Modes[0], pm.Loopback, roundTrip)
			}

			Expect(l.Fail(l.link("bc"), impair.Silent)).To(Succeed())
			expect(500 * time.Millisecond)
			expect(time.Second, pm.LivenessDown)
			Expect(l.Restore(l.link("bc"))).To(Succeed())
			expect(600*time.Millisecond, pm.LivenessUp)
		})
	}
})
