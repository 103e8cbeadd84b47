package pcep

import (
	"net/netip"

	"github.com/pceplab/pceplab/te"
)

// SRPolicy is what an SR Policy association says of a candidate path (RFC 9862,
// sections 4.4 and 4.5). The association's Source is the head-end.
type SRPolicy struct {
	Color    te.Color
	Endpoint netip.Addr // not valid if the Extended Association ID is absent

	CandidatePath *CandidatePathID // nil if the TLV, which is mandatory, is absent
	Preference    *te.Preference   // nil leaves the TLV out
	PolicyName    string           // empty leaves the TLV out
	PathName      string           // empty leaves the TLV out
}

// CandidatePathID identifies a candidate path within its policy (RFC 9862, section 4.5.2).
type CandidatePathID struct {
	Origin        ProtocolOrigin
	ASN           uint32
	Originator    netip.Addr
	Discriminator uint32
}

// ProtocolOrigin says how a candidate path came to its head-end (RFC 9256, section 2.3).
type ProtocolOrigin uint8

// The origins that pceplab's speakers use.
const (
	OriginPCEP          ProtocolOrigin = 10
	OriginConfiguration ProtocolOrigin = 30
)

// SRPolicyCapability is the SRPOLICY-CAPABILITY TLV (RFC 9862, section 5.1).
type SRPolicyCapability struct {
	Priority     bool // P
	ExplicitNull bool // E
	Invalidation bool // I
	Stateless    bool // L: PCReq and PCRep may be used for SR Policies
}

// CiscoPolicy is a VENDOR-INFORMATION object (RFC 7470) of enterprise 9, in
// which IOS XR and FRR carry a candidate path's color and preference.
type CiscoPolicy struct {
	Color      *te.Color
	Preference *te.Preference
	Unknown    []TLV
}
