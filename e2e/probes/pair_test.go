package probes_test

import (
	"fmt"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

var _ = Describe("replies to the probes of a bidirectional LSP", func() {
	for _, dataplane := range dataplanes {
		It(fmt.Sprintf("return over the partner while it forwards on %v", dataplane), func() {
			l := build(triangle)
			var meters []*meter
			for _, protocol := range protocols(dataplane) {
				l.router("a").Forwarding().Pair(protocol.String(), "group")
				path := l.program(protocol.String(), dataplane, "ab", "bc")
				meters = append(meters, l.measure(path, delayConfig(protocol, pm.AllModes, 300*time.Millisecond)))
			}
			expectRoundTrip := func(twoWay time.Duration) {
				GinkgoHelper()
				time.Sleep(1500 * time.Millisecond)
				for _, m := range meters {
					m.take()
				}
				time.Sleep(1500 * time.Millisecond)
				for _, m := range meters {
					expectAllModes(m, there, twoWay)
				}
			}
			expectRoundTrip(roundTrip)

			tail := l.router("c")
			tail.Forwarding().Pair("back", "group")
			_, _, err := tail.Program("back", dataplane, []te.Segment{l.link("ac").Ends[reverse].Segment(dataplane)})
			Expect(err).NotTo(HaveOccurred())
			expectRoundTrip(there + 5*time.Millisecond)

			Expect(tail.Remove("back")).To(Succeed())
			expectRoundTrip(roundTrip)
		})
	}
})
