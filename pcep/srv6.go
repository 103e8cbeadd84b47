package pcep

import "github.com/pceplab/pceplab/te"

// The flags of the SRv6 subobject (RFC 9603, section 4.3.1).
const (
	srv6NoSID     = 0x1 // S
	srv6NoNAI     = 0x2 // F
	srv6Structure = 0x4 // T
)

// opaqueBehavior is the endpoint behavior of a SID whose behavior is not known (RFC 8986, section 10.2).
const opaqueBehavior = 0xffff

func (e *encoder) srv6Segment(s te.Segment) {
	start, typ := len(e.b), naiType(s)
	if typ%2 != 0 { // the odd types are IPv4, which SRv6 does not allow
		typ = naiAbsent
	}
	e.b = append(e.b, subSRv6, 0, typ<<4, byte(bit(typ == naiAbsent, srv6NoNAI)|bit(!s.SID.IsValid(), srv6NoSID)))
	e.words(opaqueBehavior)
	if s.SID.IsValid() {
		e.addresses(true, s.SID)
	}
	e.nai(typ, s)
	e.b[start+1] = byte(len(e.b) - start)
}

func (r Route) srv6Segment(sub []byte) (te.Segment, *DecodeError) {
	broken := func(code ErrorCode, rule string) (te.Segment, *DecodeError) {
		return te.Segment{}, problemAt(0, code, "%s (RFC 9603, section 5.2.1)", rule)
	}
	typ, flags := sub[2]>>4, sub[3]
	hasSID, hasNAI := flags&srv6NoSID == 0, flags&srv6NoNAI == 0
	structured := hasSID && flags&srv6Structure != 0
	naiAt := 8 + int(bit(hasSID, 16))
	if !hasNAI {
		typ = naiAbsent
	}
	switch {
	case !hasSID && !hasNAI:
		return broken(r.either(ErrEmptySRv6ERO, ErrEmptySRv6RRO), "an SRv6 subobject has neither SID nor NAI")
	case typ > naiLinkLocal || typ%2 != 0:
		return broken(ErrUnsupportedSRv6NAI, "an SRv6 subobject has an NAI type other than 0, 2, 4 and 6")
	case hasNAI && typ == naiAbsent || len(sub) != naiAt+naiSizes[typ]+int(bit(structured, 8)):
		return broken(ErrMalformedObject, "the length, NAI type and flags of an SRv6 subobject disagree")
	}
	end := naiAt + naiSizes[typ]
	if parts := sub[end:]; structured && int(parts[0])+int(parts[1])+int(parts[2])+int(parts[3]) > 128 {
		return te.Segment{}, problemAt(0, ErrBadSIDStructure, "the parts of a SID add up to more than 128 bits (RFC 9603, section 4.3.1.1)")
	}
	s := parseNAI(typ, sub[naiAt:end])
	if hasSID {
		s.SID = address(sub[8:naiAt])
	}
	return s, nil
}
