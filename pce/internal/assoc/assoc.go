// Package assoc keeps the association groups of a PCE (RFC 8697), and decides
// whether an LSP may join one. It sends nothing.
package assoc

import (
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// Group identifies an association group, and can be compared (RFC 8697, section 6.1.4).
type Group struct {
	pcep.AssociationGroup

	// The Extended Association ID of an SR Policy (RFC 9862, section 4.4).
	Color    te.Color
	Endpoint netip.Addr
}

// GroupOf returns the group that an ASSOCIATION object names.
func GroupOf(a *pcep.Association) Group {
	g := Group{AssociationGroup: a.AssociationGroup}
	if a.Policy != nil {
		g.Color, g.Endpoint = a.Policy.Color, a.Policy.Endpoint
	}
	return g
}

// allIDs in a removal stands for every group of a type and a source (RFC 8697, section 6.1).
const allIDs = 0xffff

// names reports whether an object is about the group of another.
func names(a, other *pcep.Association) bool {
	if a.Remove && a.ID == allIDs {
		return a.Type == other.Type && a.Source == other.Source
	}
	return GroupOf(a) == GroupOf(other)
}

// BindsPaths reports whether an association ties the paths of its members to each other.
func BindsPaths(a pcep.Association) bool {
	return a.Disjointness != nil || a.Bidirectional != nil && a.Bidirectional.CoRouted
}

// Changes reports whether a message's objects add to, remove from or alter the associations that an LSP has.
func Changes(before, message []pcep.Association) bool {
	for i := range message {
		a := &message[i]
		if !slices.ContainsFunc(before, func(b pcep.Association) bool { return equal(a, &b) }) {
			return true
		}
	}
	return false
}

// After returns an LSP's associations after a message, without the TLVs that the
// codec does not know. A group that the message leaves out stays, until an
// object with the R flag removes it (RFC 8697, section 6.3.1).
func After(before, message []pcep.Association) []pcep.Association {
	if !Changes(before, message) {
		return before
	}
	after := slices.Clone(before)
	for _, a := range message {
		a.Unknown = nil
		isNamed := func(b pcep.Association) bool { return names(&a, &b) }
		switch at := slices.IndexFunc(after, isNamed); {
		case a.Remove:
			after = slices.DeleteFunc(after, isNamed)
		case at < 0:
			after = append(after, a)
		default:
			after[at] = a
		}
	}
	return after
}

// equal compares all but the unknown TLVs. It runs for every report, so it uses no reflection.
func equal(a, b *pcep.Association) bool {
	return a.AssociationGroup == b.AssociationGroup &&
		a.Remove == b.Remove &&
		samePolicy(a.Policy, b.Policy) &&
		SameValue(a.Disjointness, b.Disjointness) &&
		SameValue(a.Protection, b.Protection) &&
		SameValue(a.Bidirectional, b.Bidirectional)
}

func samePolicy(a, b *pcep.SRPolicy) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Color == b.Color &&
		a.Endpoint == b.Endpoint &&
		SameValue(a.CandidatePath, b.CandidatePath) &&
		SameValue(a.Preference, b.Preference) &&
		a.PolicyName == b.PolicyName &&
		a.PathName == b.PathName
}

// SameValue reports whether two optional values are both absent, or equal.
func SameValue[T comparable](a, b *T) bool {
	if a == nil || b == nil {
		return a == b
	}
	return *a == *b
}
