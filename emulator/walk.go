package emulator

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// walk is an explicit route resolved against the topology. It has at least one leg.
type walk struct{ seglist.List }

func (w walk) head() *topologies.Node { return w.Legs[0].From }
func (w walk) tail() *topologies.Node { return w.End }

func (n *Network) follow(head *topologies.Node, dataplane te.Dataplane, explicit []te.Segment) (walk, error) {
	list, err := seglist.Ends{Topology: n.topology, Head: head, Dataplane: dataplane, Bindings: &n.bindings}.Resolve(explicit)
	if err != nil {
		return walk{}, fmt.Errorf("the %v route: %w", dataplane, err)
	}
	if list.End == head {
		return walk{}, errors.New("the route ends where it begins")
	}
	return walk{list}, nil
}

// route is what the ends of an LSP need to know about its path.
type route struct {
	forward  []te.Segment  // pushed at the head
	back     []te.Segment  // pushed at the tail, for the reverse path
	recorded []te.Segment  // for the RRO
	legs     []seglist.Leg // that packets take
	hops     []hopLabel    // that MPLS-TE holds along the way
}

// segmentRoute prepares the network for a segment list, whose SIDs it uses as they were given.
func (n *Network) segmentRoute(dataplane te.Dataplane, w walk) (route, error) {
	r := route{forward: seglist.Segments(w.Stack), back: w.reverse(dataplane), recorded: w.Segments, legs: w.Legs}
	depth := len(r.forward)
	if dataplane == te.SRv6 {
		r.forward, r.back = seglist.Compress(n.topology, w.encapsulation(n.topology)), seglist.Compress(n.topology, r.back)
		depth = max(len(r.forward)-1, len(r.back))
	}
	if err := lablimit.CheckDepth(dataplane, depth); err != nil {
		return route{}, err
	}
	for _, leg := range w.Legs {
		if leg.Port != nil {
			continue
		}
		if err := n.announce(leg.From, leg.To); err != nil {
			return route{}, err
		}
	}
	for _, label := range w.Service {
		if err := n.Router(w.tail()).serve(label); err != nil {
			return route{}, err
		}
	}
	return r, lablimit.CheckHops(n.hops(w))
}

// encapsulation returns the SRv6 SIDs that the head puts on a packet.
func (w walk) encapsulation(t *topologies.Topology) []te.Segment {
	sids := seglist.Segments(w.Stack)
	for slices.Contains(seglist.EndSIDs(t, w.head()), sids[0].SID) {
		sids = sids[1:] // The packet is there already.
	}
	if w.Decapsulates {
		return sids
	}
	// Linux has no End.X with the USD flavor, so the tail's End.DT6 follows as a service SID (RFC 9256, section 8.4).
	return append(sids, te.Segment{SID: w.tail().Decap()})
}

// reverse returns the segments that lead back over the same links, and along the IGP where the walk names none.
func (w walk) reverse(dataplane te.Dataplane) (back []te.Segment) {
	for i, leg := range slices.Backward(w.Legs) {
		switch {
		case leg.Port != nil:
			back = append(back, leg.Port.Peer.Segment(dataplane))
		case dataplane != te.SRv6:
			back = append(back, te.Segment{Label: leg.From.LabelAt(leg.To), Node: leg.From.RouterID})
		case i > 0: // The head needs no End SID, since the LSP's source is in its locator.
			back = append(back, leg.From.Segment(dataplane))
		}
	}
	return back
}

// hops counts the links of a walk, or of the way back if that is longer. The ends of its loose legs have been announced.
func (n *Network) hops(w walk) int {
	var forward, back int
	for _, leg := range w.Legs {
		if leg.Port != nil {
			forward, back = forward+1, back+1
			continue
		}
		forward += n.igp.installed[leg.To].hopsFrom(leg.From)
		back += n.igp.installed[leg.From].hopsFrom(leg.To)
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
