package topologies_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

var dataplanes = []te.Dataplane{te.SRMPLS, te.SRv6, te.MPLSTE}

// checkAssignments fails unless every address and SID leads to its own node or port.
func checkAssignments(t *testing.T, topology *topologies.Topology) {
	t.Helper()
	for _, node := range topology.Nodes {
		for _, dataplane := range dataplanes {
			if to, port, err := topology.Follow(topology.Nodes[0], node.Segment(dataplane)); to != node || port != nil {
				t.Errorf("the %v segment of %q leads elsewhere: %v", dataplane, node.Name, err)
			}
			for _, want := range node.Ports {
				if to, port, err := topology.Follow(node, want.Segment(dataplane)); to != want.Peer.Node || port != want {
					t.Errorf("the %v segment of %q on %q leads elsewhere: %v", dataplane, node.Name, want.Link.Name, err)
				}
			}
		}
		addresses := []netip.Addr{node.RouterID, node.IPv6, node.Decap()}
		for _, port := range node.Ports {
			addresses = append(addresses, port.IPv4.Addr(), port.IPv6.Addr())
		}
		for _, address := range addresses {
			if !address.IsValid() || topology.NodeAt(address) != node {
				t.Errorf("%v does not belong to %q", address, node.Name)
			}
		}
	}
}

func TestAssignmentPassesOverWhatIsGiven(t *testing.T) {
	topology := parse(t, `
nodes:
  a:
  b: {router-id: 10.255.0.1, ipv6: "fd00:ffff::1", sid: 16001, locator: "fc00:0:1::/64"}
links:
  - {ends: [a, b]}
  - {ends: [a, b], ipv4: [10.0.0.1/24, 10.0.0.2/24], ipv6: ["fd00::/127", "fd00::1/127"], sids: [15000, 16002]}`)
	checkAssignments(t, topology)
	a, port := topology.Nodes[0], topology.Links[0].Ends[0]
	equal(t, "node", fmt.Sprint(a.RouterID, a.IPv6, a.SID, a.Locator), "10.255.0.2 fd00:ffff::2 16003 fc00:0:2::/48")
	equal(t, "port", fmt.Sprint(port.IPv4, port.IPv6, port.SID, port.Peer.SID, port.EndX), "10.0.1.1/30 fd00:0:0:1::1/64 15001 15000 fc00:0:2::e:1")
	equal(t, "names", topology.Links[0].Name+" "+topology.Links[1].Name, "a-b a-b-2")
}

func TestReverseChangesOnlyWhatItNames(t *testing.T) {
	ends := parse(t, `
nodes: {a, b}
links: [{ends: [a, b], delay: 5ms, loss: 1%, colors: 0x11, reverse: {delay: 7ms, metric: 30}}]`).Links[0].Ends
	equal(t, "forward", ends[0].Impairment, topologies.Impairment{Delay: 5 * time.Millisecond, Loss: units.Percent})
	equal(t, "reverse", ends[1].Impairment, topologies.Impairment{Delay: 7 * time.Millisecond, Loss: units.Percent})
	equal(t, "metrics", []uint32{ends[0].Metric, ends[0].TEMetric, ends[1].Metric, ends[1].TEMetric}, []uint32{10, 10, 30, 30})
	equal(t, "colors", ends[1].Colors, 17)
}

func TestFollowWithoutASID(t *testing.T) {
	topology := parse(t, triangle)
	a, c, port := topology.Nodes[0], topology.Nodes[2], topology.Links[0].Ends[0]
	if _, got, err := topology.Follow(a, te.Segment{Local: port.IPv6.Addr(), Remote: port.Peer.IPv6.Addr()}); got != port {
		t.Errorf("an adjacency's addresses lead to %v, %v", got, err)
	}
	if got, _, err := topology.Follow(a, te.Segment{Node: c.RouterID}); got != c {
		t.Errorf("a router-id leads to %v, %v", got, err)
	}
	for _, segment := range []te.Segment{{}, {Label: 99}, {SID: a.IPv6}, {Local: port.Peer.IPv4.Addr()}, {Node: netip.MustParseAddr("192.0.2.1")}} {
		if to, _, err := topology.Follow(a, segment); err == nil {
			t.Errorf("%+v leads to %q", segment, to.Name)
		}
	}
}

func TestBetween(t *testing.T) {
	topology := parse(t, "nodes: {a, b, c}\nlinks: [{ends: [a, b]}, {ends: [b, a]}, {ends: [b, c]}]")
	if port, err := topology.Between("c", "b"); port != topology.Links[2].Ends[1] {
		t.Errorf("got %v, %v", port, err)
	}
	for to, want := range map[string]string{
		"b": `2 links join "a" and "b"; name one of a-b, b-a`,
		"c": `no link joins "a" and "c"; "a" has links to b`,
		"d": `unknown node "d"; the nodes are a, b, c`,
	} {
		_, err := topology.Between("a", to)
		equal(t, "a to "+to, fmt.Sprint(err), want)
	}
}

func TestALabHoldsFewerLSPsThanAFile(t *testing.T) {
	for lsps, want := range map[string]string{
		"count: 14900":                  "<nil>",
		"count: 14901":                  `t.yaml:3: lsps: in a lab at most 14900 MPLS LSPs start at one node, and "a" has more`,
		"count: 32767, dataplane: srv6": "<nil>",
		"count: 32768, dataplane: srv6": "t.yaml:3: lsps: there are 32768, and a lab holds at most 32767",
	} {
		topology := parse(t, "nodes: {a, b}\nlinks: [{ends: [a, b]}]\nlsps: [{name: x, from: a, to: b, "+lsps+"}]")
		equal(t, lsps, fmt.Sprint(topology.CheckForLab()), want)
	}
}

func TestABurstyLinkCanLoseEverything(t *testing.T) {
	equal(t, "the error", topologies.Impairment{Loss: 1, Burst: 3}.Validate(), nil)
}

func TestALoopbackRouterIDIsOnlyForAPCEAlone(t *testing.T) {
	topology := parse(t, "links: []\nnodes: {a: {router-id: 127.0.0.2}}")
	checkAssignments(t, topology)
	if err := topology.CheckForLab(); !strings.HasPrefix(fmt.Sprint(err), "t.yaml:2: router-id: 127.0.0.2 is in 127.0.0.0/8") {
		t.Errorf("got %v", err)
	}
	equal(t, "another topology", parse(t, triangle).CheckForLab(), nil)
}
