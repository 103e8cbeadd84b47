package labs_test

import (
	"strings"
	"time"

	"github.com/containernetworking/plugins/pkg/netlinksafe"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/vishvananda/netlink"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// A new path starts new statistics, so the LSP's own loss reports do not cover the moment of the switch. The kernel's counters do.
var _ = DescribeTable("No data packet is lost when the PCE moves an LSP",
	func(dataplane string) {
		lab := Up(GinkgoT(), `
nodes: {a, b, c}
links: [{ends: [a, c], delay: 5ms}, {ends: [a, b], delay: 10ms}, {ends: [b, c], delay: 10ms}]
pce: {reroute: {}}
lsps: [{name: gold, from: a, to: c, dataplane: `+dataplane+`, measure: {delay: {transmit: 100ms, interval: 1s, upper: 70ms}}}]
`)
		counters := func(node string) (found netlink.LinkStatistics) {
			Expect(lab.Network().Router(Must(lab.Topology().Node(node))).Do(func() error {
				for _, device := range Must(netlinksafe.LinkList()) {
					if strings.HasPrefix(device.Attrs().Name, "lsp") {
						found = *device.Attrs().Statistics
					}
				}
				return nil
			})).To(Succeed())
			return found
		}
		Expect(lab.Traffic("gold", 5*units.Mbit)).To(Succeed())
		Expect(lab.Impair(Link("a", "c"), topologies.ImpairmentChange{Delay: new(200 * time.Millisecond)})).To(Succeed())
		Expect(lab).To(See(Event("lsp").Of("gold").With("path", Is("a", "b", "c"))))
		Expect(lab.Wait(200 * time.Millisecond)).To(Succeed())
		Expect(lab.Traffic("gold", 0)).To(Succeed())
		Expect(lab.Wait(500 * time.Millisecond)).To(Succeed())

		Expect(counters("a").RxPackets).To(And(BeNumerically(">", 300), Equal(counters("c").TxPackets)))
	},
	Entry("on SR-MPLS", "sr-mpls"), Entry("on SRv6", "srv6"), Entry("on MPLS-TE", "mpls-te"),
)
