package emulator

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// walk is an explicit route resolved against the topology. It is never empty.
type walk []leg

// leg is one segment that moves a packet.
type leg struct {
	from, to *topologies.Node
	port     *topologies.Port // nil if the leg follows the IGP
}

func (w walk) tail() *topologies.Node { return w[len(w)-1].to }

func (n *Network) follow(head *topologies.Node, dataplane te.Dataplane, explicit []te.Segment) (walk, error) {
	var w walk
	at := head
	for i, segment := range explicit {
		to, port, err := n.topology.Follow(at, segment)
		if err != nil {
			return nil, fmt.Errorf("hop %d of the %v route: %w", i+1, dataplane, err)
		}
		if to != at {
			w = append(w, leg{at, to, port})
		}
		at = to
	}
	if at == head {
		return nil, errors.New("the route ends where it begins")
	}
	return w, nil
}

// route is what the ends of an LSP need to know about its path.
type route struct {
	forward  []te.Segment // pushed at the head
	back     []te.Segment // pushed at the tail, for the reverse path
	recorded []te.Segment // for the RRO
	walk     walk         // that packets take
	hops     []hopLabel   // that MPLS-TE holds along the way
}

func (n *Network) segmentRoute(dataplane te.Dataplane, w walk) (route, error) {
	if err := lablimit.CheckDepth(dataplane, len(w)); err != nil {
		return route{}, err
	}
	var r route
	for i, leg := range w {
		if leg.port != nil {
			r.forward = append(r.forward, leg.port.Segment(dataplane))
			r.back = append(r.back, leg.port.Peer.Segment(dataplane))
			continue
		}
		if err := n.announce(leg.from, leg.to); err != nil {
			return route{}, err
		}
		// The two SRv6 ends need no End SID: the Decap SID and the LSP's source
		// are in their locators, and the kernel's End cannot deliver locally.
		if dataplane != te.SRv6 || i < len(w)-1 {
			r.forward = append(r.forward, leg.to.Segment(dataplane))
		}
		if dataplane != te.SRv6 || i > 0 {
			r.back = append(r.back, leg.from.Segment(dataplane))
		}
	}
	if dataplane == te.SRv6 {
		r.forward = append(r.forward, te.Segment{SID: w.tail().Decap(), Node: w.tail().IPv6})
	}
	slices.Reverse(r.back)
	r.recorded = r.forward
	return r, lablimit.CheckHops(n.hops(w))
}

// hops counts the links of a walk, or of the way back if that is longer. The ends of its loose legs have been announced.
func (n *Network) hops(w walk) int {
	var forward, back int
	for _, leg := range w {
		if leg.port != nil {
			forward, back = forward+1, back+1
			continue
		}
		forward += len(spf.Tree{Next: n.igp.installed[leg.to]}.Path(leg.from))
		back += len(spf.Tree{Next: n.igp.installed[leg.from]}.Path(leg.to))
	}
	return max(forward, back)
}

func labels(segments []te.Segment) []te.Label {
	stack := make([]te.Label, len(segments))
	for i, segment := range segments {
		stack[i] = segment.Label
	}
	return stack
}

func sids(segments []te.Segment) []netip.Addr {
	list := make([]netip.Addr, len(segments))
	for i, segment := range segments {
		list[i] = segment.SID
	}
	return list
}
