package pcc

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// associationTypes are those that the PCC announces (RFC 8697, section 3.4).
var associationTypes = []pcep.AssociationType{
	pcep.PathProtection, pcep.Disjoint, pcep.DoubleSidedBidirectional, pcep.SRPolicyAssociation, pcep.SRBidirectional,
}

// group returns the first group of any of the types that the LSP is in, or nil.
func (p *parameters) group(types ...pcep.AssociationType) *pcep.Association {
	for i := range p.Associations {
		if slices.Contains(types, p.Associations[i].Type) {
			return &p.Associations[i]
		}
	}
	return nil
}

// pair names the LSP's bidirectional group for the data plane, or is empty.
func (p *parameters) pair() string {
	if a := p.group(pcep.DoubleSidedBidirectional, pcep.SRBidirectional); a != nil {
		return fmt.Sprintf("%+v", a.AssociationGroup)
	}
	return ""
}

func (p *parameters) isProtecting() bool {
	a := p.group(pcep.PathProtection)
	return a != nil && a.Protection != nil && a.Protection.Protecting
}

func indexOfGroup(groups []pcep.Association, group pcep.AssociationGroup) int {
	return slices.IndexFunc(groups, func(a pcep.Association) bool { return a.AssociationGroup == group })
}

// allGroups in a removal stands for every group of a type and a source (RFC 8697, section 6.1).
const allGroups = 0xffff

// maxGroups keeps a report within one message, whatever else it holds.
const maxGroups = 16

// requestedGroups returns the groups other than SR Policies that an LSP is in after
// a PCE's ASSOCIATION objects. One that the message leaves out stays (RFC 8697, section 6.3.1).
func (s *session) requestedGroups(l *lsp, asked []pcep.Association) ([]pcep.Association, pcep.ErrorCode) {
	groups := slices.Clone(l.Associations)
	for _, a := range asked {
		if srpolicy.IsPolicy(a) {
			continue
		}
		known := indexOfGroup(groups, a.AssociationGroup)
		switch {
		case !slices.Contains(s.open.AssociationTypes, a.Type):
			return nil, pcep.ErrUnsupportedAssociation
		case len(a.ExtendedID) > longestName:
			return nil, pcep.ErrCannotJoin
		case a.Remove && a.ID == allGroups:
			isNamed := func(g pcep.Association) bool { return g.Type == a.Type && g.Source == a.Source }
			groups = slices.DeleteFunc(groups, isNamed)
		case a.ID == 0 || a.ID == allGroups: // which are reserved
			return nil, pcep.ErrCannotJoin
		case a.Remove && known < 0:
			return nil, pcep.ErrUnknownAssociation
		case a.Remove:
			groups = slices.Delete(groups, known, known+1)
		case known >= 0:
			groups[known] = membership(a)
		default:
			groups = append(groups, membership(a))
		}
	}
	if len(groups) > maxGroups {
		return nil, pcep.ErrCannotJoin
	}
	return groups, checkGroups(groups, l.dataplane)
}

// membership returns an association as the PCC reports it: without unknown
// TLVs, and without the disjointness status, which only a PCE sends.
func membership(a pcep.Association) pcep.Association {
	a.Unknown = nil
	if d := a.Disjointness; d != nil {
		a.Disjointness = &pcep.DisjointnessTLVs{Kind: d.Kind, Shortest: d.Shortest, Strict: d.Strict}
	}
	return a
}

// checkGroups finds what is wrong with an LSP's groups by themselves.
func checkGroups(groups []pcep.Association, dataplane te.Dataplane) pcep.ErrorCode {
	var protected, paired bool
	for _, a := range groups {
		isProtection := a.Type == pcep.PathProtection
		isPair := a.Type == pcep.DoubleSidedBidirectional || a.Type == pcep.SRBidirectional
		switch {
		case a.Type == pcep.Disjoint && a.Disjointness == nil: // RFC 8800, section 5.2
			return pcep.ErrMissingDisjointness
		case isProtection && protected:
			return pcep.ErrCannotJoin
		case a.Protection != nil && a.Protection.Type != 0 && a.Protection.Type != pcep.OneToN: // RFC 8745, section 4.5
			return pcep.ErrProtectionType
		case isPair && paired: // RFC 9059, section 5.7
			return pcep.ErrBidirectionalGroup
		case isPair && (a.Type == pcep.DoubleSidedBidirectional) != (dataplane == te.MPLSTE):
			return pcep.ErrBidirectionalSetupType
		}
		protected, paired = protected || isProtection, paired || isPair
	}
	return 0
}

// checkMembership finds what keeps an LSP with its next parameters out of its policy or its protection group.
func (t *lspTable) checkMembership(l *lsp, next *parameters, policy *steering) pcep.ErrorCode {
	if l.isCandidate(next) && policy != nil {
		for _, other := range policy.members {
			switch {
			case other == l:
			case other.tail != l.tail || other.dataplane != l.dataplane:
				return pcep.ErrCannotJoin
			case other.candidate.ID == next.candidate.ID: // RFC 9862, section 4.2
				return pcep.ErrCandidatePathMismatch
			}
		}
	}
	protection := next.group(pcep.PathProtection)
	if protection == nil {
		return 0
	}
	for _, other := range t.byID {
		switch {
		case other == l || indexOfGroup(other.Associations, protection.AssociationGroup) < 0:
		case other.tail != l.tail || other.dataplane != l.dataplane: // RFC 8745, section 4.5
			return pcep.ErrProtectionEndPoints
		case other.candidate.Color != next.candidate.Color: // RFC 9863, section 2
			return pcep.ErrInconsistentColor
		case other.isProtecting() == next.isProtecting(): // a group has one of each
			return pcep.ErrProtectionFull
		}
	}
	return 0
}
