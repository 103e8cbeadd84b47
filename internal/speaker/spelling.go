package speaker

import (
	"cmp"
	"net/netip"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/seglist"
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
	return pcep.ExplicitRoute(s.Dataplane, s.Segments(segments))
}

// Segments returns segments that came from Node.Segment and Port.Segment as the keys have them written.
func (s Spelling) Segments(segments []te.Segment) []te.Segment {
	if s.Dataplane == te.MPLSTE {
		return segments
	}
	// A list cannot mix labels and indexes (RFC 8664, section 5.2.1), so it has labels unless each SID has an index.
	if s.Dataplane == te.SRMPLS && s.Keys.SIDForm == topofile.SIDAsIndex && s.Keys.NAI != topofile.NAIAlone {
		if indexed, ok := s.asIndexes(s.withSIDs(segments)); ok {
			return s.withNAIs(indexed)
		}
	}
	return s.withNAIs(s.withSIDs(segments))
}

// withSIDs returns a copy in which each node's label is from the SRGB of the node
// that reads it, and each SRv6 SID has its behavior and its structure.
func (s Spelling) withSIDs(segments []te.Segment) []te.Segment {
	written, reader := make([]te.Segment, len(segments)), s.Head
	for i, segment := range segments {
		written[i] = seglist.Describe(s.Topology, segment)
		node := s.Topology.NodeAt(segment.Node)
		if node != nil && reader != nil && s.Dataplane == te.SRMPLS {
			written[i].Label = node.LabelAt(reader)
		}
		reader = cmp.Or(node, s.Topology.NodeAt(segment.Remote))
	}
	return written
}

// asIndexes turns labels into indexes, if all have one. Only its NAI tells that an index is an adjacency's.
func (s Spelling) asIndexes(segments []te.Segment) (_ []te.Segment, ok bool) {
	for i := range segments {
		segment := &segments[i]
		if node := s.Topology.NodeAt(segment.Node); node != nil {
			segment.Index, ok = node.SRGB.Index(node.SID)
		} else {
			segment.Index, ok = te.SRLB().Index(segment.Label)
			ok = ok && s.Keys.NAI != topofile.NAIAbsent
		}
		if !ok {
			return nil, false
		}
		segment.Label, segment.HasIndex = 0, true
	}
	return segments, true
}

// withNAIs changes the NAIs of segments to the form that the keys ask for.
func (s Spelling) withNAIs(segments []te.Segment) []te.Segment {
	for i := range segments {
		segment := &segments[i]
		switch s.Keys.NAI {
		case topofile.NAIWithSID:
		case topofile.NAIAbsent:
			segment.Node, segment.Local, segment.Remote = netip.Addr{}, netip.Addr{}, netip.Addr{}
		case topofile.NAIAlone:
			*segment = te.Segment{Node: segment.Node, Local: segment.Local, Remote: segment.Remote}
		case topofile.NAIIPv6:
			s.toIPv6(segment)
		}
	}
	return segments
}

func (s Spelling) toIPv6(segment *te.Segment) {
	if node := s.Topology.NodeAt(segment.Node); node != nil {
		segment.Node = node.IPv6
		return
	}
	adjacency := te.Segment{Local: segment.Local, Remote: segment.Remote}
	if _, port, err := s.Topology.Follow(s.Topology.NodeAt(segment.Local), adjacency); err == nil && port != nil {
		segment.Local, segment.Remote = port.IPv6.Addr(), port.Peer.IPv6.Addr()
	}
}

// Explicit returns the route that a definition gives by either ports or SIDs. With neither it is empty.
// SIDs are sent as they are, with no NAI.
func (s Spelling) Explicit(ports []*topologies.Port, sids []te.SID) pcep.Route {
	if sids == nil {
		return s.ERO(Pin(s.Dataplane, ports))
	}
	segments := seglist.Segments(sids)
	for i, segment := range segments {
		segments[i] = seglist.Describe(s.Topology, segment)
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
