package topologies

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/te"
)

// Segment returns the segment that takes the shortest path to n.
// Its label is the one in n's own SRGB; see [Node.LabelAt].
func (n *Node) Segment(dataplane te.Dataplane) te.Segment {
	switch dataplane {
	case te.SRv6:
		return te.Segment{SID: n.End(), Node: n.IPv6}
	case te.MPLSTE:
		return te.Segment{Node: n.RouterID}
	}
	return te.Segment{Label: n.SID, Node: n.RouterID}
}

// Segment returns the segment that leaves through p.
func (p *Port) Segment(dataplane te.Dataplane) te.Segment {
	switch dataplane {
	case te.SRv6:
		return te.Segment{SID: p.EndX, Local: p.IPv6.Addr(), Remote: p.Peer.IPv6.Addr()}
	case te.MPLSTE:
		return te.Segment{Remote: p.Peer.IPv4.Addr()}
	}
	return te.Segment{Label: p.SID, Local: p.IPv4.Addr(), Remote: p.Peer.IPv4.Addr()}
}

// Follow returns where a segment takes a packet that is at from. A SID decides,
// as it does in forwarding; without one the NAI does.
//
// The port is nil if the packet takes the shortest path to a node. Otherwise it
// is one of from's, except that an End.X SID can be reached from anywhere: the
// packet then takes the shortest path to port.Node first.
func (t *Topology) Follow(from *Node, s te.Segment) (to *Node, port *Port, err error) {
	switch {
	case s.SID.IsValid():
		return t.followSID(s.SID)
	case s.Remote.IsValid() && !s.Local.IsValid(): // an MPLS-TE hop, whose label is no SID
		if far := t.index.owners[s.Remote].port; far != nil && far.Peer.Node == from {
			return far.Node, far.Peer, nil
		}
		return t.followAddress(s.Remote)
	case s.Label != 0:
		return t.followLabel(from, s.Label)
	case s.Local.IsValid():
		port := t.index.owners[s.Local].port
		if port == nil || port.Node != from || s.Remote.IsValid() && t.index.owners[s.Remote].port != port.Peer {
			return nil, nil, fmt.Errorf("%q has no adjacency from %v to %v", from.Name, s.Local, s.Remote)
		}
		return port.Peer.Node, port, nil
	case s.Node.IsValid():
		return t.followAddress(s.Node)
	}
	return nil, nil, errors.New("the segment has neither a SID nor an address")
}

func (t *Topology) followSID(sid netip.Addr) (*Node, *Port, error) {
	switch o := t.index.owners[sid]; {
	case o.port != nil && sid == o.port.EndX:
		return o.port.Peer.Node, o.port, nil
	case o.node != nil && (sid == o.node.End() || sid == o.node.Decap()):
		return o.node, nil, nil
	}
	return nil, nil, fmt.Errorf("no node has the SRv6 SID %v", sid)
}

func (t *Topology) followLabel(from *Node, label te.Label) (*Node, *Port, error) {
	if port := t.index.adjacencies[adjacency{from, label}]; port != nil {
		return port.Peer.Node, port, nil
	}
	if node := t.nodeWithLabel(from, label); node != nil {
		return node, nil, nil
	}
	return nil, nil, fmt.Errorf("label %d is neither a node SID nor an adjacency SID of %q", label, from.Name)
}

func (t *Topology) followAddress(address netip.Addr) (*Node, *Port, error) {
	if node := t.NodeAt(address); node != nil {
		return node, nil, nil
	}
	return nil, nil, fmt.Errorf("no node has the address %v", address)
}
