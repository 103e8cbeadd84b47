package frr

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/program"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// FRR sends packets into an SR policy if their route has the policy's color and
// endpoint (RFC 9256, section 8.4). So each policy gets a static route to an address of its own.

// initiatedDestination is routed into the policy that the PCE initiates to a tail without giving a color.
func initiatedDestination(tail *topologies.Node) netip.Addr {
	return netip.AddrFrom4([4]byte{100, 112, byte(tail.Index >> 8), byte(tail.Index)})
}

// listedDestination is routed into the policy of the LSP at an index of the topology.
func listedDestination(index int) netip.Addr {
	return netip.AddrFrom4([4]byte{100, 113, byte(index >> 8), byte(index)})
}

// unrouted stands for a policy that no route leads into. Packets for it must not take the IGP's path instead.
var unrouted = netip.AddrFrom4([4]byte{100, 113, 255, 255})

func isOwn(lsp topologies.LSP, node *topologies.Node) bool {
	return lsp.From == node && lsp.Initiator == topologies.ByPCC
}

// colorOf returns the color of the LSP at an index of the topology. FRR needs
// one for each policy, so an LSP without a color gets one that no other LSP has.
func colorOf(t *topologies.Topology, index int) te.Color {
	spare := te.Color(firstColor + index)
	for slices.ContainsFunc(t.LSPs, func(lsp topologies.LSP) bool { return lsp.Color == spare }) {
		spare += te.Color(len(t.LSPs))
	}
	return cmp.Or(t.LSPs[index].Color, spare)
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
		if isOwn(lsp, node) || lsp.From == node && lsp.Color != 0 {
			c.line(0, route, listedDestination(i), lsp.To.RouterID, colorOf(t, i))
		}
	}
	return c.String()
}

// routed returns the destination that staticdConfig routes into an LSP's policy.
func routed(t *topologies.Topology, lsp *topologies.LSP) netip.Addr {
	for i, listed := range t.LSPs {
		if samePolicy(&listed, lsp) || listed.Name == lsp.Name && isOwn(listed, lsp.From) {
			return listedDestination(i)
		}
	}
	if lsp.Color > initiatedColor {
		return unrouted
	}
	return initiatedDestination(lsp.To)
}

// running is a speakers.Ingress and a speakers.Configurable.
type running struct {
	program.Program
	created *sync.Map // the te.Color of each LSP that a step has defined, by name
}

// Configure notes an LSP's color, since FRR does not report it.
func (r running) Configure(lsp topologies.LSP) { r.created.Store(lsp.Name, lsp.Color) }

func (r running) Entry(name string, tail *topologies.Node) (te.Segment, netip.Addr) {
	s := r.Speaker
	lsp := topologies.LSP{Name: name, From: s.Node, To: tail}
	if color, ok := r.created.Load(name); ok {
		lsp.Color = color.(te.Color)
	} else if listed, err := s.Topology.LSP(name); err == nil {
		lsp.Color = listed.Color
	}
	destination := routed(s.Topology, &lsp)
	if destination == unrouted {
		r.Lab.Emit(events.Event{At: s.Name, LSP: name, Body: events.Warning{Text: fmt.Sprintf(
			"FRR has no route into color %d; give the LSP a binding-sid, or put it in the topology", lsp.Color)}})
	}
	return te.Segment{}, destination
}
