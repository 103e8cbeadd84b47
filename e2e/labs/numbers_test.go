package labs_test

import (
	"net/netip"
	"slices"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

var _ = It("A link that Linux cannot impair as stated gets a warning", func() {
	lab := Up(GinkgoT(), "nodes: {a, b}\nlinks: [{ends: [a, b], delay: 20ms, jitter: 10ms, rate: 1Gbit}]")
	Expect(lab.Events(Event("warning"))).To(BeEmpty())
	Expect(lab.Impair(Link("a", "b").Reverse(), topologies.ImpairmentChange{Duplicate: new(units.Percent)})).To(Succeed())
	Expect(lab).To(See(Event("warning").With("text", Contains("from b to a, with both duplicate and rate, packets keep their order"))))
})

var _ = Describe("A reflector of one's own", func() {
	// reflectWith starts a lab in which b answers each TWAMP probe with what change makes of a reply of 38 bytes.
	reflectWith := func(change func(reply []byte) []byte) *Lab {
		lab := Up(GinkgoT(), `
nodes: {a: , b: {pcc: {exec: [sleep, 1h]}}}
links: [{ends: [a, b], delay: 50ms}]
lsps: [{name: gold, from: a, to: b, measure: {delay: {protocol: twamp, modes: [two-way], transmit: 100ms, interval: 1s, report: 1s}}}]`)
		b := Must(lab.Topology().Node("b"))
		socket := Must(lab.Network().Router(b).ListenUDP(netip.AddrPortFrom(b.RouterID, 862)))
		DeferCleanup(socket.Close)
		go func() {
			for probe := make([]byte, 100); ; {
				_, from, err := socket.ReadFromUDPAddrPort(probe)
				if err != nil {
					return
				}
				_, _ = socket.WriteToUDPAddrPort(change(slices.Concat(probe[:16], probe[4:12], probe[:14])), from)
			}
		}()
		return lab
	}

	It("is measured although it leaves out the Sender TTL", func() {
		lab := reflectWith(func(reply []byte) []byte { return reply })
		Expect(lab).To(See(Event("delay").With("avg", AtLeast(100*time.Millisecond))))
		Expect(lab.Events(Event("warning").With("text", Contains("read")))).To(BeEmpty())
	})

	DescribeTable("gets a warning and a count for replies", func(change func([]byte) []byte, cause string) {
		lab := reflectWith(change)
		Expect(lab).To(See(Event("warning").With("text", Contains("a cannot read a reply from 10.255.0.2, so its probe counts as lost: "+cause))))
		Expect(lab).To(See(Event("delay").With("status", Is("failed"))))
		Expect(lab.Close()).To(Succeed())
		Expect(lab.Events(Event("warning"))).To(ContainElement(HaveField("Body.Text", MatchRegexp(`^a could not read \d\d replies`))))
	},
		Entry("that are too short", func(reply []byte) []byte { return reply[:30] }, "it has 30 bytes"),
		Entry("without the sender's fields", func(reply []byte) []byte { return append(reply[:24], make([]byte, 17)...) }, "its Sender Timestamp"),
		Entry("with a rounded timestamp", func(reply []byte) []byte { reply[34], reply[35] = 0xff, 0xff; return reply }, "its Sender Timestamp"),
	)
})
