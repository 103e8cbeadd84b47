package topologies

import (
	"cmp"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
)

// Groups are the association groups that an LSP is in (RFC 8697). A group of number 0 is none.
type Groups struct {
	Disjoint      DisjointGroup
	Protection    ProtectionGroup
	Bidirectional BidirectionalGroup
}

// DisjointGroup is membership of a group whose paths keep apart (RFC 8800).
type DisjointGroup struct {
	Group    uint16
	Kind     te.Disjointness
	Strict   bool // no path is better than one that is not disjoint
	Shortest bool // this LSP gets its best path first
}

// ProtectionGroup is membership of a head-end's path protection group (RFC 8745).
type ProtectionGroup struct {
	Group      uint16
	Protecting bool // it is not the working LSP
}

// BidirectionalGroup is membership of a pair of LSPs in opposite directions (RFC 9059).
type BidirectionalGroup struct {
	Group    uint16
	CoRouted bool
}

func newGroups(given topofile.Groups) Groups {
	var groups Groups
	if d := given.Disjoint; d != nil {
		groups.Disjoint = DisjointGroup{Group: d.Group, Kind: cmp.Or(d.Kind, te.LinkDisjoint), Strict: true, Shortest: d.Shortest}
		set(&groups.Disjoint.Strict, d.Strict)
	}
	if p := given.Protection; p != nil {
		groups.Protection = ProtectionGroup(*p)
	}
	if b := given.Bidirectional; b != nil {
		groups.Bidirectional = BidirectionalGroup(*b)
	}
	return groups
}
