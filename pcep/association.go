package pcep

import (
	"cmp"
	"net/netip"

	"github.com/pceplab/pceplab/te"
)

// AssociationType says what the LSPs of an association group have to do with each other.
type AssociationType uint16

// The types whose TLVs the codec reads.
const (
	PathProtection           AssociationType = 1     // RFC 8745
	Disjoint                 AssociationType = 2     // RFC 8800
	SingleSidedBidirectional AssociationType = 4     // RFC 9059
	DoubleSidedBidirectional AssociationType = 5     // RFC 9059
	SRPolicyAssociation      AssociationType = 6     // RFC 9862
	SRBidirectional          AssociationType = 8     // draft-ietf-pce-sr-bidir-path
	JuniperPolicyAssociation AssociationType = 65505 // what Junos had before RFC 9862
)

// AssociationGroup identifies a group, and can be compared (RFC 8697, section 6.1.4).
type AssociationGroup struct {
	Type         AssociationType
	ID           uint16
	Source       netip.Addr
	GlobalSource uint32 // 0 leaves the TLV out
	ExtendedID   string // the TLV's bytes; for an SR Policy it is empty, and Policy has what they mean
}

// Association is the ASSOCIATION object (RFC 8697, section 6.1). At most the one pointer that fits its type is set.
// On receipt, both types of SR Policy association have a Policy, and a group without
// DISJOINTNESS-CONFIGURATION has no Disjointness.
type Association struct {
	AssociationGroup
	Remove bool // the LSP leaves the group

	Policy        *SRPolicy
	Disjointness  *DisjointnessTLVs
	Protection    *ProtectionTLV
	Bidirectional *BidirectionalTLV
	Unknown       []TLV
}

// DisjointnessTLVs are DISJOINTNESS-CONFIGURATION and DISJOINTNESS-STATUS (RFC 8800, section 5.2).
type DisjointnessTLVs struct {
	Kind     te.Disjointness
	Shortest bool // P: this LSP gets its best path first
	Strict   bool // T: no path is better than one that is not disjoint

	// With HasStatus, a PCE says what it achieved.
	HasStatus        bool
	Achieved         te.Disjointness
	AchievedShortest bool
}

// ProtectionTLV is the Path Protection Association TLV (RFC 8745, section 3.2).
type ProtectionTLV struct {
	Type       ProtectionType
	Protecting bool // P: it is not the working LSP
	Secondary  bool // S
}

// ProtectionType is a set of the LSP flags of RFC 4872, section 14.1.
type ProtectionType uint8

// OneToN is the protection in which only one LSP carries the traffic at a time.
const OneToN ProtectionType = 0x04

// BidirectionalTLV is the Bidirectional LSP Association Group TLV (RFC 9059, section 4.2).
type BidirectionalTLV struct {
	Reverse  bool // R
	CoRouted bool // C
}

const (
	associationIPv4   = 1 // the object-type; that of IPv6 is the next
	associationRemove = 0x1

	disjointKinds    = uint32(te.LinkDisjoint | te.NodeDisjoint | te.SRLGDisjoint)
	disjointShortest = 0x08
	disjointStrict   = 0x10

	protectionProtecting = 0x1
	protectionSecondary  = 0x2
	protectionTypeShift  = 26

	bidirectionalReverse  = 0x1
	bidirectionalCoRouted = 0x2
)

func (t AssociationType) isPolicy() bool {
	return t == SRPolicyAssociation || t == JuniperPolicyAssociation
}

// IsBidirectional reports whether the type pairs LSPs of opposite directions.
func (t AssociationType) IsBidirectional() bool {
	return t == SingleSidedBidirectional || t == DoubleSidedBidirectional || t == SRBidirectional
}

func (o *Object) isAssociation() bool {
	return o.Class == ClassAssociation && (o.Type == associationIPv4 || o.Type == associationIPv4+1)
}

func (e *encoder) associations(all []Association, flags uint32) {
	for i := range all {
		e.association(&all[i], flags)
	}
}

func (e *encoder) association(a *Association, flags uint32) {
	start := e.beginFamily(ClassAssociation, associationIPv4, a.Source.Is6(), flags)
	e.words(bit(a.Remove, associationRemove), uint32(a.Type)<<16|uint32(a.ID))
	e.addresses(a.Source.Is6(), a.Source)
	if a.GlobalSource != 0 {
		e.wordsTLV(tlvGlobalSource, a.GlobalSource)
	}
	e.textTLV(tlvExtendedID, a.ExtendedID)
	if a.Policy != nil {
		e.policy(a.Policy, policyTLVsOf(a.Type))
	}
	if t := a.Disjointness; t != nil {
		e.wordsTLV(tlvDisjointness, uint32(t.Kind)|bit(t.Shortest, disjointShortest)|bit(t.Strict, disjointStrict))
		if t.HasStatus {
			e.wordsTLV(tlvDisjointnessStatus, uint32(t.Achieved)|bit(t.AchievedShortest, disjointShortest))
		}
	}
	if t := a.Protection; t != nil {
		e.wordsTLV(tlvProtection,
			uint32(t.Type)<<protectionTypeShift|bit(t.Protecting, protectionProtecting)|bit(t.Secondary, protectionSecondary))
	}
	if t := a.Bidirectional; t != nil {
		e.wordsTLV(tlvBidirectional, bit(t.Reverse, bidirectionalReverse)|bit(t.CoRouted, bidirectionalCoRouted))
	}
	e.tlvs(a.Unknown)
	e.end(start)
}

// association reads the object, and leaves it to the speaker to judge whether the LSP can join the group.
func (d *decoder) association(o *Object) (a Association) {
	b, tlvsAt := o.Body, 8+o.addressSize()
	if !d.holds(o, tlvsAt) {
		return a
	}
	a.Remove = d.removes(b[3]&associationRemove != 0)
	a.Type, a.ID, a.Source = AssociationType(be.Uint16(b[4:])), be.Uint16(b[6:]), address(b[8:tlvsAt])
	if a.Type.isPolicy() {
		a.Policy = &SRPolicy{}
	}
	if a.Type == JuniperPolicyAssociation {
		d.tolerate(JuniperAssociation, b, "association type 65505 is Juniper's form of the SR Policy association (RFC 9862, section 4)")
	}
	var status TLV
	for b = b[tlvsAt:]; len(b) > 0; {
		switch t, ok := d.nextTLV(&b); {
		case !ok:
		case a.Type == Disjoint && t.Type == tlvDisjointnessStatus:
			if status.Type == 0 {
				status = t
			}
		case !d.associationTLV(t, &a):
			a.Unknown = append(a.Unknown, t.clone())
		}
	}
	if status.Type != 0 {
		d.disjointnessStatus(status, &a)
	}
	return a
}

// associationTLV reports whether t has a meaning in a's type of association, and if so stores it.
// Of several TLVs of one type the first counts (RFC 8745, section 3.2, and RFC 9059, section 4.2).
func (d *decoder) associationTLV(t TLV, a *Association) bool {
	switch {
	case a.Policy != nil && d.policyTLV(t, a.Policy, policyTLVsOf(a.Type)):
	case t.Type == tlvGlobalSource:
		a.GlobalSource = cmp.Or(a.GlobalSource, d.word(t))
	case t.Type == tlvExtendedID:
		a.ExtendedID = cmp.Or(a.ExtendedID, string(t.Value))
	case t.Type == tlvDisjointness && a.Type == Disjoint:
		w := d.word(t)
		a.Disjointness = cmp.Or(a.Disjointness, &DisjointnessTLVs{
			Kind: te.Disjointness(w & disjointKinds), Shortest: w&disjointShortest != 0, Strict: w&disjointStrict != 0,
		})
	case t.Type == tlvProtection && a.Type == PathProtection:
		w := d.word(t)
		protecting := w&protectionProtecting != 0
		a.Protection = cmp.Or(a.Protection, &ProtectionTLV{
			Type: ProtectionType(w >> protectionTypeShift), Protecting: protecting, Secondary: protecting && w&protectionSecondary != 0,
		})
	case t.Type == tlvBidirectional && a.Type.IsBidirectional():
		w := d.word(t)
		a.Bidirectional = cmp.Or(a.Bidirectional, &BidirectionalTLV{
			Reverse: w&bidirectionalReverse != 0, CoRouted: w&bidirectionalCoRouted != 0,
		})
	default:
		return false
	}
	return true
}

// disjointnessStatus keeps a status that has no configuration as an unknown TLV, so that the lack still shows.
func (d *decoder) disjointnessStatus(t TLV, a *Association) {
	w, into := d.word(t), a.Disjointness
	if into == nil {
		a.Unknown = append(a.Unknown, t.clone())
		return
	}
	into.HasStatus, into.Achieved, into.AchievedShortest = true, te.Disjointness(w&disjointKinds), w&disjointShortest != 0
}
