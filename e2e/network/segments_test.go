package network_test

import (
	"errors"
	"net/netip"
	"os"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// segmentsOn returns the outer SRH of each frame that a tap has seen with two, first SID first.
func segmentsOn(tap *os.File) (lists [][]string) {
	GinkgoHelper()
	Expect(tap.SetReadDeadline(time.Now().Add(200 * time.Millisecond))).To(Succeed())
	for frame := make([]byte, 2000); ; {
		n, err := tap.Read(frame)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return lists
		}
		Expect(err).NotTo(HaveOccurred())
		ip, isIPv6 := gopacket.NewPacket(frame[:n], layers.LayerTypeEthernet, gopacket.Lazy).NetworkLayer().(*layers.IPv6)
		if !isIPv6 || ip.NextHeader != layers.IPProtocolIPv6Routing || layers.IPProtocol(ip.Payload[0]) != layers.IPProtocolIPv6 {
			continue
		}
		var list []string
		for i := int(ip.Payload[4]); i >= 0; i-- { // from the Last Entry down (RFC 8754, section 2)
			list = append(list, netip.AddrFrom16([16]byte(ip.Payload[8+16*i:])).String())
		}
		lists = append(lists, list)
	}
}

var _ = DescribeTable("An SRv6 list is recorded as it was given, and delivers each packet", func(format string, given, onTheWire []string) {
	l := build(parallel+"srv6: "+format, 1)
	var explicit []te.Segment
	for _, sid := range given {
		explicit = append(explicit, te.Segment{SID: netip.MustParseAddr(sid)})
	}
	head, tail := l.Router(l.node("a")), l.Router(l.node("c"))
	path, recorded, err := head.Program("x", te.SRv6, explicit)
	Expect(recorded, err).To(Equal(explicit))
	tap, err := tail.Tap()
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(tap.Close)

	Expect(head.SendTraffic("x", units.Mbit)).To(Succeed())
	time.Sleep(50 * time.Millisecond)
	Expect(head.SendTraffic("x", 0)).To(Succeed())
	seen := segmentsOn(tap)
	entered, _, err := path.Counters()
	Expect(seen, err).To(And(HaveLen(int(entered)), HaveEach(onTheWire)))
	left, _ := tail.Delivered(path.Source)
	Expect(left).To(Equal(entered))
},
	Entry("if it ends in an End SID", "full", []string{"fc00:0:1::1", "fc00:0:2::1", "fc00:0:3::1"}, []string{"fc00:0:2::1", "fc00:0:3::1"}),
	Entry("if it ends in an End.X SID", "full", []string{"fc00:0:2::e:3"}, []string{"fc00:0:2::e:3", "fc00:0:3::d6"}),
	Entry("if it is a container of nodes", "full", []string{"fc00:0:1:2:3::"}, []string{"fc00:0:1:2:3::"}),
	Entry("if the head-end packs it", "usid", []string{"fc00:0:1:e002::", "fc00:0:2:e003::"}, []string{"fc00:0:1:e002:e003:ffd6::"}),
	Entry("if it needs two containers", "usid",
		[]string{"fc00:0:2::", "fc00:0:1::", "fc00:0:2::", "fc00:0:1::", "fc00:0:2::", "fc00:0:1::", "fc00:0:2:e003::", "fc00:0:3::"},
		[]string{"fc00:0:2:1:2:1:2:1", "fc00:0:2:e003:3::"}),
)

var _ = It("A service label cannot be one that the tail uses for an LSP", func() {
	l := build(parallel, 1)
	back, _, err := l.Router(l.node("c")).Program("back", te.SRMPLS, []te.Segment{{Label: 16001}})
	Expect(err).NotTo(HaveOccurred())
	_, _, err = l.Router(l.node("a")).Program("x", te.SRMPLS, []te.Segment{{Label: 16003}, back.Binding})
	Expect(err).To(MatchError(ContainSubstring("cannot be a service label")))
})

var _ = It("Equal-cost routes come back one link at a time, before the IGP has converged", func() {
	l := build("{ecmp: true, convergence: 5s, nodes: {a, b}, links: [{ends: [a, b], name: one}, {ends: [a, b], name: two}]}", 1)
	for _, link := range []string{"one", "two"} {
		Expect(l.Fail(l.link(link), impair.Carrier)).To(Succeed())
	}
	Expect(l.Restore(l.link("two"))).To(Succeed())
	Expect(l.flow("a", "b", ipv4).send(5, time.Millisecond).collect()).To(HaveLen(5))
	Expect(l.flow("a", "b", ipv6).send(5, time.Millisecond).collect()).To(HaveLen(5))
})
