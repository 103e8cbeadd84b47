package pcep

import (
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
	SRBidirectional          AssociationType = 8     // draft-ietf-pce-sr-bidir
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
