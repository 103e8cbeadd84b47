package rules

import (
	"math"
	"slices"

	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	associationID      = must("rfc8697/6.1/association-id", "An Association ID is not 0, and is 0xffff only with the R flag.")
	associationDropped = must("rfc8697/6.3.1/first-report", "The first report of an initiated LSP has each association of its initiation whose type the PCC lists.")

	disjointAnnounced = must("rfc8800/5.1/capability", "A disjoint association is used only if both Opens list its type.")
	disjointTLV       = must("rfc8800/5.2/configuration", "A disjoint association has the DISJOINTNESS-CONFIGURATION TLV.")
	disjointStatus    = should("rfc8800/5.2/status", "Only a PCE sends the DISJOINTNESS-STATUS TLV.")

	bidirectionalAnnounced = must("rfc9059/4.1/capability", "A bidirectional association is used only if both Opens list its type.")
	bidirectionalTwice     = must("rfc9059/4.1/one-group", "An LSP is in at most one bidirectional association.")
	bidirectionalSetup     = must("rfc9059/5.7/setup-type", "The association types 4 and 5 are for RSVP-TE LSPs.")
)

// announcedTypes has the association types that may be used only once both Opens have listed them.
var announcedTypes = map[pcep.AssociationType]*Rule{
	pcep.Disjoint: disjointAnnounced, pcep.SRPolicyAssociation: policyAnnounced,
	pcep.SingleSidedBidirectional: bidirectionalAnnounced, pcep.DoubleSidedBidirectional: bidirectionalAnnounced,
}

// allGroups is the Association ID that, with the R flag, stands for every group of a type and a source.
const allGroups = math.MaxUint16

// associations holds the rules about the ASSOCIATION objects of one item.
type associations struct{ turn }

func listsType(typ pcep.AssociationType) func(*pcep.Open) bool {
	return func(open *pcep.Open) bool { return slices.Contains(open.AssociationTypes, typ) }
}

// isRSVPPair reports whether a type is one of the two that RFC 9059 defines. Its rules do not cover the type for SR.
func isRSVPPair(typ pcep.AssociationType) bool {
	return typ == pcep.SingleSidedBidirectional || typ == pcep.DoubleSidedBidirectional
}

func (s associations) judge(it item) {
	var policiesJoined, pairsJoined int
	for i := range it.Associations {
		a := &it.Associations[i]
		if rule := announcedTypes[a.Type]; rule != nil {
			whose, lacks := s.eitherLacks(listsType(a.Type))
			s.check(lacks, rule, "%s Open does not list association type %d", whose, a.Type)
		}
		if !srpolicy.IsPolicy(*a) {
			s.check(a.ID == 0 || a.ID == allGroups && !a.Remove, associationID, "the Association ID is %#x", a.ID)
		}
		switch {
		case a.Remove:
		case a.Type == pcep.SRPolicyAssociation:
			policiesJoined++
			policies(s).judgeAssociation(a, it.in)
		case a.Type == pcep.Disjoint:
			s.check(a.Disjointness == nil, disjointTLV, "group %d has none", a.ID)
			s.check(s.from == pcep.PCC && orZero(a.Disjointness).HasStatus, disjointStatus, "the PCC tells the status of group %d", a.ID)
		case isRSVPPair(a.Type):
			pairsJoined++
			s.check(it.dataplane != te.MPLSTE, bidirectionalSetup, "the LSP is of %v, and the association of type %d", it.dataplane, a.Type)
		}
	}
	s.check(policiesJoined > 1, policyTwice, "it has %d SR Policy associations", policiesJoined)
	s.check(pairsJoined > 1, bidirectionalTwice, "it has %d of them", pairsJoined)
}

// judgeKept takes the first report of an LSP whose initiation had associations of some types.
func (s associations) judgeKept(report *pcep.Report, given []pcep.AssociationType) {
	for _, typ := range given {
		reported := slices.ContainsFunc(report.Associations, func(a pcep.Association) bool { return a.Type == typ })
		s.check(!reported && s.negotiated(listsType(typ)), associationDropped, "the report has no association of type %d", typ)
	}
}

// typesOf returns the types of some associations, once each.
func typesOf(given []pcep.Association) (types []pcep.AssociationType) {
	for _, a := range given {
		types = append(types, a.Type)
	}
	slices.Sort(types)
	return slices.Compact(types)
}
