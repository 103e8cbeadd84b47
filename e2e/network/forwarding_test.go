package network_test

import (
	"net/netip"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

const parallel = `
nodes: {a: , b: , c: }
links:
  - {ends: [a, b], name: near, delay: 10ms}
  - {ends: [a, b], name: far, delay: 40ms, metric: 20}
  - {ends: [b, c], name: last, delay: 10ms}
`

var _ = DescribeTableSubtree("Routing", func(address func(*topologies.Node) netip.Addr) {
	It("takes the shortest path, reconverges after a carrier loss, and comes back", func() {
		l := build(parallel, 1)
		probe := func() []arrival { return l.flow("a", "c", address).send(5, 10*time.Millisecond).collect() }
		converged := make(chan bool, 2)
		l.OnConvergence(func(_ *topologies.Link, up bool) { converged <- up })
		Expect(probe()).To(And(HaveLen(5), take(20*time.Millisecond)))

		Expect(l.Fail(l.link("near"), impair.Carrier)).To(Succeed())
		Expect(<-converged).To(BeFalse())
		Expect(probe()).To(And(HaveLen(5), take(50*time.Millisecond)))

		Expect(l.Restore(l.link("near"))).To(Succeed())
		Expect(<-converged).To(BeTrue())
		Expect(probe()).To(And(HaveLen(5), take(20*time.Millisecond)))
	})

	It("does not notice a silent failure", func() {
		l := build(parallel, 1)
		Expect(l.Fail(l.link("near"), impair.Silent)).To(Succeed())
		Expect(l.flow("a", "c", address).send(10, 50*time.Millisecond).collect()).To(BeEmpty())
		Expect(l.Restore(l.link("near"))).To(Succeed())
		Expect(l.flow("a", "c", address).send(5, 10*time.Millisecond).collect()).To(take(20 * time.Millisecond))
	})
}, Entry("IPv4", ipv4), Entry("IPv6", ipv6))

var _ = DescribeTableSubtree("An LSP", func(dataplane te.Dataplane) {
	var l lab
	BeforeEach(func() { l = build(parallel, 1) })

	program := func(name string, segments ...te.Segment) measure.Path {
		GinkgoHelper()
		path, _, err := l.Router(l.node("a")).Program(name, dataplane, segments)
		Expect(err).NotTo(HaveOccurred())
		return path
	}
	over := func(link string) te.Segment { return l.link(link).Ends[0].Segment(dataplane) }
	// load sends traffic around a change, and returns how many packets entered and left the LSP.
	load := func(name string, path measure.Path, meanwhile func()) (entered, left uint64) {
		GinkgoHelper()
		head := l.Router(l.node("a"))
		Expect(head.SendTraffic(name, units.Mbit)).To(Succeed())
		time.Sleep(200 * time.Millisecond)
		meanwhile()
		time.Sleep(200 * time.Millisecond)
		Expect(head.SendTraffic(name, 0)).To(Succeed())
		time.Sleep(300 * time.Millisecond)
		entered, bytes, err := path.Counters()
		Expect(err).NotTo(HaveOccurred())
		Expect(entered).To(BeNumerically(">", 20))
		Expect(bytes).To(Equal(entered*1250), "bytes at the IP layer")
		left, _ = l.Router(l.node("c")).Delivered(path.Source)
		return entered, left
	}

	It("keeps to its own link where another joins the same nodes", func() {
		for _, link := range []string{"far", "near"} {
			program(link, over(link), over("last"))
		}
		for _, link := range []string{"far", "near"} {
			before := map[string]uint64{"near": l.sent("near"), "far": l.sent("far")}
			entered, left := load(link, program(link, over(link), over("last")), func() {})
			Expect(left).To(Equal(entered))
			for name, count := range before {
				Expect(l.sent(name)-count >= entered).To(Equal(name == link), "the packets of %s on %s", link, name)
			}
		}
	})

	It("follows the IGP to a loose hop", func() {
		entered, left := load("x", program("x", l.node("c").Segment(dataplane)), func() {})
		Expect(left).To(Equal(entered))
		Expect(l.sent("near")).To(BeNumerically(">=", entered))
	})

	It("moves to another path without losing a packet", func() {
		entered, left := load("x", program("x", over("far"), over("last")), func() { program("x", over("near"), over("last")) })
		Expect(left).To(Equal(entered))
		Expect([]uint64{l.sent("near"), l.sent("far")}).To(HaveEach(BeNumerically(">", 10)))
	})

	It("stays on a failed link, and forwards again after its repair", func() {
		path := program("x", over("near"), over("last"))
		Expect(l.Fail(l.link("near"), impair.Carrier)).To(Succeed())
		lost, left := load("x", path, func() {})
		Expect(left).To(BeZero())
		Expect(l.Restore(l.link("near"))).To(Succeed())
		entered, left := load("x", path, func() {})
		Expect(left).To(Equal(entered - lost))
	})

	It("forwards nothing once disabled, and can be removed", func() {
		path := program("x", over("near"), over("last"))
		head := l.Router(l.node("a"))
		Expect(head.Disable("x")).To(Succeed())
		_, left := load("x", path, func() {})
		Expect(left).To(BeZero())
		Expect(head.Remove("x")).To(Succeed())
		Expect(head.SendTraffic("x", units.Mbit)).To(MatchError("LSP x is not set up at a"))
	})
}, Entry("on SR-MPLS", te.SRMPLS), Entry("on SRv6", te.SRv6), Entry("on MPLS-TE", te.MPLSTE))
