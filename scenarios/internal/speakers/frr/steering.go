package frr

import (
	"net/netip"

	"github.com/pceplab/pceplab/scenarios/internal/speakers/program"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// FRR sends packets into an SR policy if their route has the policy's color and
// endpoint (RFC 9256, section 8.4). So each policy gets a static route to an address of its own.

// initiatedDestination is routed into the policy that the PCE initiates to a tail.
func initiatedDestination(tail *topologies.Node) netip.Addr {
	return netip.AddrFrom4([4]byte{100, 112, byte(tail.Index >> 8), byte(tail.Index)})
}

// ownDestination is routed into the policy of the LSP at an index of the topology.
func ownDestination(index int) netip.Addr {
	return netip.AddrFrom4([4]byte{100, 113, byte(index >> 8), byte(index)})
}

func isOwn(lsp topologies.LSP, node *topologies.Node) bool {
	return lsp.From == node && lsp.Initiator == topologies.ByPCC
}

func staticdConfig(t *topologies.Topology, node *topologies.Node) string {
	const route = "ip route %v/32 %v color %d"
	var c config
	for _, tail := range t.Nodes {
		if tail != node {
			c.line(0, route, initiatedDestination(tail), tail.RouterID, initiatedColor)
		}
	}
	for i, lsp := range t.LSPs {
		if isOwn(lsp, node) {
			c.line(0, route, ownDestination(i), lsp.To.RouterID, i+firstColor)
		}
	}
	return c.String()
}

// running is a speakers.Ingress.
type running struct{ program.Program }

func (r running) Entry(name string, tail *topologies.Node) (te.Segment, netip.Addr) {
	for i, lsp := range r.Speaker.Topology.LSPs {
		if lsp.Name == name && isOwn(lsp, r.Speaker.Node) {
			return te.Segment{}, ownDestination(i)
		}
	}
	return te.Segment{}, initiatedDestination(tail)
}
