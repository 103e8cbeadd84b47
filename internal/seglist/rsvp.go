package seglist

import (
	"net/netip"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// isHop reports whether a segment is a strict or a recorded hop of RSVP-TE, whose label is no SID.
func isHop(s te.Segment) bool { return s.Remote.IsValid() && !s.Local.IsValid() && !s.SID.IsValid() }

// hop follows hops[i], which must be the node that the packet is at, or a neighbour (RFC 3209, section 4.3.4.1).
func (r *resolver) hop(hops []te.Segment, i int) error {
	to := r.Topology.NodeAt(hops[i].Remote)
	switch to {
	case nil:
		return faultf(ErrUnknownNAI, "no node has the address %v", hops[i].Remote)
	case r.End:
		return nil
	}
	// A hop that names only its node, such as a node-id (RFC 4561, section 3), leaves the link to
	// the far end's address after it, or to the near end's address before it.
	for _, j := range []int{i, i + 1, i - 1} {
		if j < 0 || j == len(hops) {
			continue
		}
		if port := portWith(r.End, to, hops[j].Remote); port != nil {
			r.cross(port)
			return nil
		}
	}
	port := bestPort(r.End, to)
	if port == nil {
		return faultf(ErrStrictHop, "%s is a strict hop, and no link joins it to %s", to.Name, r.End.Name)
	}
	r.cross(port)
	return nil
}

// portWith returns the port from one node to another whose link has an address, or nil.
func portWith(from, to *topologies.Node, address netip.Addr) *topologies.Port {
	has := func(p *topologies.Port) bool { return p.IPv4.Addr() == address || p.IPv6.Addr() == address }
	for _, port := range from.Ports {
		if port.Peer.Node == to && (has(port) || has(port.Peer)) {
			return port
		}
	}
	return nil
}

// bestPort returns the first port of the lowest metric from one node to another, or nil.
func bestPort(from, to *topologies.Node) (best *topologies.Port) {
	for _, port := range from.Ports {
		if port.Peer.Node == to && (best == nil || port.Metric < best.Metric) {
			best = port
		}
	}
	return best
}
