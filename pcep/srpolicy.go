package pcep

import (
	"cmp"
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
	Originator    netip.Addr // not valid if it is all zeros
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

// policyTLVs are the types of the TLVs that Juniper's association numbers in its own way.
type policyTLVs struct{ identifier, candidatePath, preference uint16 }

func policyTLVsOf(t AssociationType) policyTLVs {
	if t == JuniperPolicyAssociation {
		return policyTLVs{identifier: 65507, candidatePath: 65508, preference: 65509}
	}
	return policyTLVs{identifier: tlvExtendedID, candidatePath: tlvCandidatePathID, preference: tlvPreference}
}

const candidatePathIDLength = 28

func (e *encoder) policy(p *SRPolicy, types policyTLVs) {
	if p.Endpoint.IsValid() {
		start := e.beginTLV(types.identifier)
		e.words(uint32(p.Color))
		e.addresses(p.Endpoint.Is6(), p.Endpoint)
		e.endTLV(start)
	}
	e.textTLV(tlvPolicyName, p.PolicyName)
	if id := p.CandidatePath; id != nil {
		start := e.beginTLV(types.candidatePath)
		e.words(uint32(id.Origin)<<24, id.ASN)
		if !id.Originator.Is6() { // an IPv4 address takes the lowest 32 bits (RFC 9256, section 2.4)
			e.words(0, 0, 0)
		}
		e.addresses(id.Originator.Is6(), id.Originator)
		e.words(id.Discriminator)
		e.endTLV(start)
	}
	e.textTLV(tlvCandidatePathName, p.PathName)
	optionalTLV(e, types.preference, p.Preference)
}

// policyTLV reports whether t describes a candidate path, and if so stores it.
// Of several TLVs of one type the first counts (RFC 9862, section 4.5).
func (d *decoder) policyTLV(t TLV, p *SRPolicy, types policyTLVs) bool {
	switch v := t.Value; {
	case t.Type == types.identifier && (len(v) == 4+4 || len(v) == 4+16):
		if !p.Endpoint.IsValid() {
			p.Color, p.Endpoint = te.Color(be.Uint32(v)), address(v[4:])
		}
	case t.Type == types.candidatePath:
		if p.CandidatePath == nil && d.tlvHolds(t, candidatePathIDLength) {
			p.CandidatePath = &CandidatePathID{
				Origin: ProtocolOrigin(v[0]), ASN: be.Uint32(v[4:]), Originator: originator(v[8:24]), Discriminator: be.Uint32(v[24:]),
			}
		}
	case t.Type == types.preference:
		firstWord(d, t, &p.Preference)
	case t.Type == tlvPolicyName:
		p.PolicyName = cmp.Or(p.PolicyName, d.name(t))
	case t.Type == tlvCandidatePathName:
		p.PathName = cmp.Or(p.PathName, d.name(t))
	default:
		return false
	}
	return true
}

// originator reads the 128 bits of RFC 9256, section 2.4. No host is in 0.0.0.0/8, so ::1 stays an IPv6 address.
func originator(b []byte) netip.Addr {
	switch {
	case [16]byte(b) == [16]byte{}:
		return netip.Addr{}
	case [12]byte(b) == [12]byte{} && b[12] != 0:
		return address(b[12:])
	}
	return address(b)
}

// The flags of SRPOLICY-CAPABILITY.
const (
	policyPriority     = 0x01
	policyExplicitNull = 0x02
	policyInvalidation = 0x04
	policyStateless    = 0x10
)

func (e *encoder) policyCapability(c *SRPolicyCapability) {
	if c != nil {
		e.wordsTLV(tlvPolicyCapability, bit(c.Priority, policyPriority)|bit(c.ExplicitNull, policyExplicitNull)|
			bit(c.Invalidation, policyInvalidation)|bit(c.Stateless, policyStateless))
	}
}

func (d *decoder) policyCapability(t TLV) *SRPolicyCapability {
	w := d.word(t)
	return &SRPolicyCapability{
		Priority: w&policyPriority != 0, ExplicitNull: w&policyExplicitNull != 0,
		Invalidation: w&policyInvalidation != 0, Stateless: w&policyStateless != 0,
	}
}

// Cisco's enterprise number, and the types of the TLVs that follow it.
const (
	enterpriseCisco = 9
	ciscoColor      = 1
	ciscoPreference = 3
)

func (e *encoder) cisco(c *CiscoPolicy) {
	if c == nil {
		return
	}
	start := e.begin(ClassVendor, 1, 0)
	e.words(enterpriseCisco)
	optionalTLV(e, ciscoColor, c.Color) // FRR reads only the first TLV
	optionalTLV(e, ciscoPreference, c.Preference)
	e.tlvs(c.Unknown)
	e.end(start)
}

// parseCisco returns nil unless the body is Cisco's, is a list of TLVs, and has a color or a
// preference. RFC 7470 leaves the format to the vendor, so any other is not a fault.
func parseCisco(body []byte) *CiscoPolicy {
	if len(body) < 4 || be.Uint32(body) != enterpriseCisco {
		return nil
	}
	c := &CiscoPolicy{}
	for b := body[4:]; len(b) > 0; {
		t, rest, ok := cutTLV(b)
		switch b = rest; {
		case !ok:
			return nil
		case t.Type == ciscoColor && len(t.Value) == 4 && c.Color == nil:
			c.Color = new(te.Color(be.Uint32(t.Value)))
		case t.Type == ciscoPreference && len(t.Value) == 4 && c.Preference == nil:
			c.Preference = new(te.Preference(be.Uint32(t.Value)))
		default:
			c.Unknown = append(c.Unknown, t.clone())
		}
	}
	if c.Color == nil && c.Preference == nil {
		return nil
	}
	return c
}
