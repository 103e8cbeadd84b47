package speaker

import (
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Spelling writes the routes of LSPs that start at one node.
type Spelling struct {
	Topology  *topologies.Topology
	Head      *topologies.Node
	Dataplane te.Dataplane
	Keys      topofile.Encodings // of the speaker that writes
}

// ERO returns the route of segments that came from Node.Segment and Port.Segment.
func (s Spelling) ERO(segments []te.Segment) pcep.Route {
	return pcep.ExplicitRoute(s.Dataplane, segments)
}

// Explicit returns the route that a definition gives by either ports or SIDs. With neither it is empty.
func (s Spelling) Explicit(ports []*topologies.Port, sids []te.SID) pcep.Route {
	if sids == nil {
		return s.ERO(Pin(s.Dataplane, ports))
	}
	segments := make([]te.Segment, len(sids))
	for i, sid := range sids {
		segments[i] = sid.Segment()
	}
	return pcep.ExplicitRoute(s.Dataplane, segments)
}

// Lists returns an LSP's several segment lists, numbered from 1, or nil if it has not several.
func (s Spelling) Lists(paths []topologies.WeightedPath) []pcep.SegmentList {
	var lists []pcep.SegmentList
	for i, p := range paths {
		lists = append(lists, pcep.SegmentList{ID: te.PathID(i + 1), Weight: p.Weight, ERO: s.Explicit(p.Path, p.Segments)})
	}
	return lists
}
