package labs_test

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/internal/system/netem"
	"github.com/pceplab/pceplab/pcep"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

var _ = It("A link that Linux cannot impair as stated gets a warning", func() {
	lab := Up(GinkgoT(), "nodes: {a, b}\nlinks: [{ends: [a, b], delay: 20ms, jitter: 10ms, rate: 1Gbit}]")
	Expect(lab.Events(Event("warning"))).To(BeEmpty())
	Expect(lab.Impair(Link("a", "b").Reverse(), topologies.ImpairmentChange{Duplicate: new(units.Percent)})).To(Succeed())
	Expect(lab).To(See(Event("warning").With("text", Contains("from b to a, with both duplicate and rate, packets keep their order"))))
})

var _ = It("A seed loses the same packets again in virtual time, with traffic too", func() {
	if !guest.VirtualTime() || !netem.TakesSeed() {
		Skip("only the virtual clock repeats a run, and only from Linux 6.6 on")
	}
	scenario := Must(Parse("seeded.yaml", []byte(`
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 20ms, loss: 20%}]
  lsps:
    - {name: there, from: a, to: b, measure: {loss: {modes: [two-way], transmit: 20ms, interval: 1s, report: 1s}}}
    - {name: back, from: b, to: a, measure: {loss: {method: direct, transmit: 20ms, interval: 1s, report: 1s}}}
steps:
  - traffic: {lsp: there, rate: 50kbit}
  - traffic: {lsp: back, rate: 1300kbit}
  - wait: 1s
  - impair: {link: [a, b], loss: 30%}
  - wait: 1700ms`)))
	losses := func() (all []events.Event) {
		lab := UpWith(GinkgoT(), scenario.Topology, Options{Seed: 7})
		Expect(scenario.Play(lab)).To(Succeed())
		all = Must(lab.Events(Event("loss")))
		Expect(lab.Close()).To(Succeed())
		// The first reports can hold up a reflector, and direct loss then ends its next interval at an earlier probe.
		all = slices.DeleteFunc(all, func(e events.Event) bool { return e.LSP == "back" && e.T > 2*time.Second })
		for i := range all {
			all[i].T = 0
		}
		return all
	}
	Expect(losses()).To(And(HaveLen(3), ConsistOf(losses())))
})

var _ = Describe("Traffic", func() {
	const rate = 100 * units.Kbit
	var lab *Lab
	up := func(initiator string) {
		lab = Up(GinkgoT(), `
nodes: {a, b}
links: [{ends: [a, b]}]
lsps: [{name: gold, from: a, to: b, initiator: `+initiator+`, measure: {bandwidth: {interval: 1s, report: 1s}}}]`)
		Expect(lab.Traffic("gold", rate)).To(Succeed())
	}
	flowsAt := func(rate units.Rate) *Expectation {
		return See(Event("bandwidth").With("samples", Near(rate))).Within(time.Minute)
	}

	DescribeTable("returns after the restart of its head-end, with an LSP of", func(initiator string) {
		up(initiator)
		Expect(lab.Restart("a", time.Second)).To(Succeed())
		Expect(lab).To(flowsAt(rate))
	}, Entry(nil, "pce"), Entry(nil, "pcc"))

	It("can be changed while its LSP is away", func() {
		up("pce")
		Expect(lab.Fail(Link("a", "pce"), impair.Silent)).To(Succeed())
		Expect(lab.Restart("a", 0)).To(Succeed())
		Expect(lab.Traffic("gold", 2*rate)).To(Succeed())
		Expect(lab.Restart("pce", 0)).To(Succeed()) // which would otherwise keep the old session until its DeadTimer
		Expect(lab.Restore(Link("a", "pce"))).To(Succeed())
		Expect(lab).To(flowsAt(2 * rate))
	})

	It("ends with a delete step, and says so", func() {
		up("pce")
		gold := Must(lab.LSP("gold"))
		Expect(lab.Delete("gold")).To(Succeed())
		Expect(lab).To(See(Event("traffic").With("rate", Exactly(units.Rate(0)))))
		Expect(lab.Create(gold)).To(Succeed())
		Expect(lab).To(See(Event("bandwidth").With("samples", Exactly(units.Rate(0)))))
	})

	It("follows the binding label that an outside PCC reports", func() {
		lab = Up(GinkgoT(), `
nodes: {a: {pcc: {exec: [sleep, 1h]}}, b: , c: , d: }
links: [{ends: [a, b]}, {ends: [a, c]}, {ends: [b, d]}, {ends: [c, d]}]
lsps: [{name: gold, from: a, to: d, initiator: pcc}]`)
		a, d := Must(lab.Topology().Node("a")), Must(lab.Topology().Node("d"))
		ctx := GinkgoT().Context()
		conn := Must(lab.Network().Router(a).Dial(ctx, a.RouterID, netip.MustParseAddrPort("198.18.0.1:4189"), ""))
		session := Must(pcep.Establish(ctx, conn, pcep.Config{Role: pcep.PCC, Open: pcep.Open{Stateful: true, Dataplanes: []te.Dataplane{te.SRMPLS}}}))
		DeferCleanup(session.Drop)
		// The adjacency SID of one of a's ports stands in for a label that the PCC would have programmed.
		bind := func(port int) {
			const bindingTLV, labelShift = 55, 12
			value := binary.BigEndian.AppendUint32(make([]byte, 4), uint32(a.Ports[port].SID)<<labelShift)[:7]
			Expect(session.Send(&pcep.PCRpt{Reports: []pcep.Report{{
				LSP: pcep.LSP{ID: 1, Name: "gold", State: pcep.LSPUp, Unknown: []pcep.TLV{{Type: bindingTLV, Value: value}}},
				ERO: pcep.ExplicitRoute(te.SRMPLS, []te.Segment{d.Segment(te.SRMPLS)}),
			}}})).To(Succeed())
		}
		sent := func(port int) (uint64, error) {
			packets, _, err := lab.Network().Port(a.Ports[port]).Sent()
			return packets, err
		}
		bind(0)
		Expect(lab).To(See(Event("lsp").Of("gold")))
		Expect(lab.Traffic("gold", rate)).To(Succeed())
		for port := range 2 {
			bind(port)
			Eventually(sent).WithArguments(port).WithTimeout(10 * time.Second).WithPolling(100 * time.Millisecond).Should(BeNumerically(">", 20))
		}
	})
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
		Expect(lab.Wait(time.Second)).To(Succeed())
		Expect(lab.Close()).To(Succeed())
		Expect(lab.Events(Event("warning"))).To(ContainElement(HaveField("Body.Text", MatchRegexp(`^a could not read \d+ replies`))))
	},
		Entry("that are too short", func(reply []byte) []byte { return reply[:30] }, "it has 30 bytes"),
		Entry("without the sender's fields", func(reply []byte) []byte { return append(reply[:24], make([]byte, 17)...) }, "its Sender Timestamp"),
		Entry("with a rounded timestamp", func(reply []byte) []byte { reply[34], reply[35] = 0xff, 0xff; return reply }, "its Sender Timestamp"),
	)
})
