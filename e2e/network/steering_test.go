package network_test

import (
	"math"
	"net/netip"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

const fork = `
convergence: 100ms
nodes: {z: , a: {locator: "fc00:0:a::/48", sid: 16010}, b: , c: }
links:
  - {ends: [z, a], name: first}
  - {ends: [a, b], name: near, delay: 1ms}
  - {ends: [a, b], name: far, delay: 4ms, metric: 20}
  - {ends: [b, c], name: last}
`

var _ = DescribeTableSubtree("A steering", func(dataplane te.Dataplane, wanted, taken, invalid te.SID) {
	var (
		l     lab
		head  *emulator.Router
		plane forwarding.Plane
	)
	BeforeEach(func() {
		l = build(fork, 1)
		head = l.Router(l.node("a"))
		plane = head.Forwarding()
	})
	one, two := forwarding.List{LSP: "x", ID: 1}, forwarding.List{LSP: "x", ID: 2}
	over := func(link string) te.Segment { return l.link(link).Ends[0].Segment(dataplane) }
	program := func(list forwarding.List, segments ...te.Segment) measure.Path {
		GinkgoHelper()
		path, _, err := plane.Program(list, dataplane, segments)
		Expect(err).NotTo(HaveOccurred())
		return path
	}
	steering := func(binding te.SID, shares ...forwarding.Share) forwarding.Steering {
		return forwarding.Steering{Name: "policy", Dataplane: dataplane, Tail: l.node("c"), Binding: binding, Shares: shares}
	}
	all := func(list forwarding.List) forwarding.Share { return forwarding.Share{List: list, Weight: 1} }
	// load sends the traffic of x around a change, and returns the packets on each of the two links.
	load := func(meanwhile func()) (near, far uint64) {
		GinkgoHelper()
		near, far = l.sent("near"), l.sent("far")
		Expect(head.SendTraffic("x", 20*units.Mbit)).To(Succeed())
		time.Sleep(200 * time.Millisecond)
		meanwhile()
		time.Sleep(200 * time.Millisecond)
		Expect(head.SendTraffic("x", 0)).To(Succeed())
		time.Sleep(50 * time.Millisecond)
		return l.sent("near") - near, l.sent("far") - far
	}
	counted := func(path measure.Path) uint64 {
		GinkgoHelper()
		entered, bytes, err := path.Counters()
		Expect(err).NotTo(HaveOccurred())
		Expect(bytes).To(Equal(entered*1250), "bytes at the IP layer")
		left, ok := l.Router(l.node("c")).Delivered(path.Source)
		Expect(ok).To(BeTrue())
		Expect(left).To(Equal(entered), "the packets at the tail")
		return entered
	}
	// arrives sends a packet from z to c, with a's binding SID on top as it reaches a.
	arrives := func(binding te.SID) bool {
		GinkgoHelper()
		address := ipv4
		if dataplane == te.SRv6 {
			address = ipv6
		}
		socket := Must(l.Router(l.node("c")).ListenUDP(netip.AddrPortFrom(address(l.node("c")), 0)))
		defer socket.Close()
		flows := traffic.Flows{Source: address(l.node("z")), Destination: traffic.AddressOf(socket), Binding: binding.Segment()}
		etherType, packet, err := flows.Packet(0, []byte("data"))
		Expect(err).NotTo(HaveOccurred())
		if adjacency := l.link("first").Ends[0].SID; dataplane != te.SRv6 {
			packet = append([]byte{byte(adjacency >> 12), byte(adjacency >> 4), byte(adjacency << 4), 255}, packet...)
		}
		Expect(l.Router(l.node("z")).Inject(etherType, packet)).To(Succeed())
		Expect(socket.SetReadDeadline(time.Now().Add(200 * time.Millisecond))).To(Succeed())
		_, err = socket.Read(make([]byte, 10))
		return err == nil
	}

	It("shares the flows by weight, and counts each list by itself", func() {
		first, second := program(one, over("near"), over("last")), program(two, over("far"), over("last"))
		Must(plane.Steer(steering(te.SID{}, forwarding.Share{List: one, Weight: 3001}, forwarding.Share{List: two, Weight: 1000})))
		expectThreeToOne := func(near, far uint64) {
			GinkgoHelper()
			total := float64(near + far)
			Expect(total).To(BeNumerically(">", 400))
			Expect(far).To(BeNumerically("~", total/4, 5*math.Sqrt(total*3/16)))
		}
		expectThreeToOne(load(func() {}))

		Expect([]uint64{counted(first), counted(second)}).To(HaveEach(BeZero()))
		near, far := load(func() {})
		expectThreeToOne(near, far)
		Expect([]uint64{counted(first), counted(second)}).To(Equal([]uint64{near, far}))
	})

	It("keeps its binding SID and every packet when it hands over", func() {
		x, y := forwarding.List{LSP: "x"}, forwarding.List{LSP: "y"}
		working, spare := program(x, over("near"), over("last")), program(y, over("far"), over("last"))
		counted(working)
		counted(spare)
		policy := steering(te.SID{}, all(x))
		policy.Members = []string{"x", "y"}
		var binding te.SID
		alone, _ := load(func() { binding = Must(plane.Steer(policy)) })
		near, far := load(func() {
			policy.Shares = []forwarding.Share{all(y)}
			Expect(plane.Steer(policy)).To(Equal(binding))
		})
		Expect([]uint64{near, far}).To(HaveEach(BeNumerically(">", 100)))
		Expect([]uint64{counted(working), counted(spare)}).To(Equal([]uint64{alone + near, far}))

		Expect(plane.Unsteer("policy")).To(Succeed())
		again, far := load(func() {})
		Expect(far).To(BeZero())
		Expect(counted(working)).To(Equal(alone + near + again))
	})

	It("takes packets from other nodes, follows its list, and drops them without one", func() {
		program(one, over("near"), over("last"))
		Expect(arrives(wanted)).To(BeFalse())
		Expect(plane.Steer(steering(wanted, all(one)))).To(Equal(wanted))
		Expect(arrives(wanted)).To(BeTrue())
		path := program(one, over("far"), over("last"))
		Expect(arrives(wanted)).To(BeTrue())
		counted(path)
		Expect(arrives(wanted)).To(BeTrue())
		Expect([]uint64{l.sent("near"), l.sent("far")}).To(Equal([]uint64{1, 2}))

		Expect(head.Disable("x")).To(Succeed())
		Expect(arrives(wanted)).To(BeFalse())
		program(one, over("far"), over("last"))
		Expect(arrives(wanted)).To(BeTrue())
		Expect(plane.Steer(steering(te.SID{}))).To(Equal(wanted))
		Expect(arrives(wanted)).To(BeFalse())
		Expect(head.Remove("x")).To(Succeed())
	})

	It("refuses a binding SID that it cannot have, and stays as it was", func() {
		program(one, over("near"), over("last"))
		Must(plane.Steer(steering(wanted, all(one))))
		Expect(plane.Steer(steering(invalid))).Error().To(MatchError(forwarding.ErrInvalidBinding))
		Expect(plane.Steer(steering(taken))).Error().To(MatchError(forwarding.ErrBindingInUse))
		Expect(plane.Steer(steering(wanted, all(two)))).Error().To(MatchError(ContainSubstring("not programmed")))
		other := steering(wanted)
		other.Name = "other"
		Expect(plane.Steer(other)).Error().To(MatchError(forwarding.ErrBindingInUse))
		Expect(arrives(wanted)).To(BeTrue())
		Expect(plane.Unsteer("policy")).To(Succeed())
		Expect(arrives(wanted)).To(BeFalse())
		Expect(plane.Steer(other)).To(Equal(wanted))
	})

	It("learns from the IGP which lists are valid", func() {
		program(one, over("near"), over("last"))
		program(two, l.node("c").Segment(dataplane))
		converged := make(chan struct{}, 1)
		defer plane.Watch(func() { converged <- struct{}{} })()
		valid := func() []bool { return []bool{plane.Valid(one), plane.Valid(two)} }
		Expect(valid()).To(Equal([]bool{true, true}))
		Expect(l.Fail(l.link("near"), impair.Carrier)).To(Succeed())
		<-converged
		Expect(valid()).To(Equal([]bool{false, dataplane != te.MPLSTE}), "a node SID follows the IGP, and signaled labels do not")
		Expect(l.Fail(l.link("far"), impair.Carrier)).To(Succeed())
		<-converged
		Expect(valid()).To(Equal([]bool{false, false}))
		Expect(l.Restore(l.link("near"))).To(Succeed())
		<-converged
		Expect(valid()).To(Equal([]bool{true, true}))
	})
},
	Entry("on SR-MPLS", te.SRMPLS, te.SID{Label: 1_000_000}, te.SID{Label: 16010}, te.SID{Label: 3}),
	Entry("on SRv6", te.SRv6, sid("fc00:0:a::b1"), sid("fc00:0:a::1"), sid("2001:db8::1")),
	Entry("on MPLS-TE", te.MPLSTE, te.SID{Label: 4321}, te.SID{Label: 100}, sid("fc00:0:a::b1")))

func sid(address string) te.SID { return te.SID{Address: netip.MustParseAddr(address)} }

var _ = DescribeTable("An LSP's traffic takes every path of equal cost, and is counted", func(dataplane te.Dataplane) {
	l := build(`
ecmp: true
nodes: {a: , b: , c: }
links: [{ends: [a, b], name: one}, {ends: [a, b], name: two}, {ends: [b, c]}]
`, 1)
	head := l.Router(l.node("a"))
	path, _, err := head.Program("x", dataplane, []te.Segment{l.node("c").Segment(dataplane)})
	Expect(err).NotTo(HaveOccurred())
	Expect(head.SendTraffic("x", 5*units.Mbit)).To(Succeed())
	time.Sleep(300 * time.Millisecond)
	Expect(head.SendTraffic("x", 0)).To(Succeed())
	time.Sleep(50 * time.Millisecond)
	entered, bytes, err := path.Counters()
	Expect(err).NotTo(HaveOccurred())
	left, _ := l.Router(l.node("c")).Delivered(path.Source)
	Expect([]uint64{l.sent("one"), l.sent("two")}).To(HaveEach(BeNumerically(">", 10)))
	Expect([]uint64{left, bytes / 1250, l.sent("one") + l.sent("two")}).To(HaveEach(entered))
}, Entry("on SR-MPLS", te.SRMPLS), Entry("on SRv6", te.SRv6))
