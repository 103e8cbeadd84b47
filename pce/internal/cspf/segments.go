package cspf

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Depth says how much a short segment list matters (RFC 8664, section 4.5).
type Depth uint8

// The choices.
const (
	AnyDepth   Depth = iota // the best path, with a segment for each hop if those fit the MSD
	Compact                 // the best path, in the fewest segments
	LeastDepth              // the best of the paths that need the fewest segments
)

// Segments encodes a path for the request's head-end.
//
// While they fit it names every adjacency, so that a failure on the path stops
// the LSP instead of moving it unseen. Otherwise a node SID replaces each run
// of hops that is the IGP's only shortest path.
func (r *Request) Segments(v *ted.View, path Path) ([]te.Segment, error) {
	tail, dataplane, msd := path[len(path)-1].Peer.Node, r.Dataplane, r.MSD
	pinned := dataplane == te.MPLSTE || r.Depth == AnyDepth && fitsPinned(path, dataplane, msd)
	segments := make([]te.Segment, 0, len(path)+1)
	var e encoding
	for _, port := range path {
		before := e
		if !pinned {
			e = e.extend(v, port)
		}
		if !pinned && e.count == before.count {
			segments[len(segments)-1] = port.Peer.Node.Segment(dataplane)
		} else {
			segments = append(segments, port.Segment(dataplane))
		}
	}
	if dataplane == te.SRv6 {
		if e.anchor != nil {
			// The decapsulating SID is routed to the tail just as its node SID is.
			segments = segments[:len(segments)-1]
		}
		segments = append(segments, decap(tail))
	}
	if !pinned && msd != 0 && len(segments) > int(msd) {
		return nil, fmt.Errorf("the path needs %d segments, and %s takes %d (its MSD)",
			len(segments), path[0].Node.Name, msd)
	}
	return segments, nil
}

func decap(tail *topologies.Node) te.Segment { return te.Segment{SID: tail.Decap(), Node: tail.IPv6} }

func fitsPinned(path Path, dataplane te.Dataplane, msd uint8) bool {
	return msd == 0 || dataplane == te.MPLSTE || encoding{count: len(path)}.depth(dataplane) <= int(msd)
}

// encoding is the shortest segment list for a path so far. Making each segment
// as long as it can be is optimal, because any part of a sole shortest path is one too.
type encoding struct {
	count  int
	anchor *topologies.Node // where the last segment starts, if it can be a node SID
}

func (e encoding) extend(v *ted.View, port *topologies.Port) encoding {
	switch {
	case e.anchor != nil && v.SolePaths(e.anchor).EndsWith(port):
		return e
	case v.SolePaths(port.Node).EndsWith(port):
		return encoding{e.count + 1, port.Node}
	}
	return encoding{count: e.count + 1}
}

// depth is the length of the finished list.
func (e encoding) depth(dataplane te.Dataplane) int {
	if dataplane == te.SRv6 && e.anchor == nil {
		return e.count + 1
	}
	return e.count
}

// noWorse reports whether e needs no more segments than o, however their paths go on from the same node.
func (e encoding) noWorse(o encoding) bool {
	return e.count < o.count || e.count == o.count && (o.anchor == nil || o.anchor == e.anchor)
}

func (p *problem) encodable(path Path) bool {
	return fitsPinned(path, p.Dataplane, p.MSD) || p.depth(path) <= int(p.MSD)
}

// depth returns the fewest segments that a path can be written in.
func (p *problem) depth(path Path) int {
	var e encoding
	for _, port := range path {
		e = e.extend(p.view, port)
	}
	return e.depth(p.Dataplane)
}

// shallowest returns the best of the paths that need the fewest segments, given the best of all.
func (p *problem) shallowest(usable []bool, best solution) (solution, error) {
	tighter := *p
	for msd := 1; msd < min(p.depth(best.path), math.MaxUint8) && p.Dataplane != te.MPLSTE; msd++ {
		tighter.MSD, tighter.toTailIn = uint8(msd), nil
		if found, err := tighter.best(usable); err == nil {
			best = found
		} else if !errors.Is(err, errInfeasible) {
			return solution{}, err
		}
	}
	// The depth outranks any load, which is a ratio, so that a ban never makes a path rank better.
	const perSegment = 1 << 10
	best.rank[0] += perSegment * float64(p.depth(best.path))
	return best, nil
}

// leastDepth is a lower bound on the finished list of a path that has come as far as node.
func (p *problem) leastDepth(e encoding, node *topologies.Node) int {
	switch {
	case node == p.To:
		return e.depth(p.Dataplane)
	case e.anchor == nil:
		return e.count + int(p.toTailIn[node.Index])
	}
	return e.count - 1 + int(max(p.toTailIn[node.Index], p.toTailIn[e.anchor.Index]))
}

// segmentsToTail returns the fewest segments that lead from each node to tail, counting no further than msd.
func segmentsToTail(v *ted.View, tail *topologies.Node, msd uint8) []uint8 {
	const far = math.MaxUint8
	need := make([]uint8, len(v.Topology.Nodes))
	for i := range need {
		need[i] = far
	}
	need[tail.Index] = 0
	frontier := []*topologies.Node{tail}
	for depth := uint8(1); depth < far && depth <= msd && len(frontier) > 0; depth++ {
		var next []*topologies.Node
		for _, n := range v.Topology.Nodes {
			if need[n.Index] == far && oneSegment(v, n, frontier, need, depth-1) {
				need[n.Index], next = depth, append(next, n)
			}
		}
		frontier = next
	}
	return need
}

// oneSegment reports whether a single segment leads from n to the frontier, which is the nodes that need depth.
func oneSegment(v *ted.View, n *topologies.Node, frontier []*topologies.Node, need []uint8, depth uint8) bool {
	for _, port := range n.Ports {
		if need[port.Peer.Node.Index] == depth {
			return true
		}
	}
	return slices.ContainsFunc(frontier, v.SolePaths(n).Reaches)
}
