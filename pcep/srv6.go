package pcep

import (
	"cmp"

	"github.com/pceplab/pceplab/te"
)

// The flags of the SRv6 subobject (RFC 9603, section 4.3.1).
const (
	srv6NoSID     = 0x1 // S
	srv6NoNAI     = 0x2 // F
	srv6Structure = 0x4 // T
	srv6Verify    = 0x8 // V
)

// opaqueBehavior is the endpoint behavior of a SID whose behavior is not known (RFC 8986, section 10.2).
const opaqueBehavior = 0xffff

func (e *encoder) srv6Segment(s te.Segment, recorded bool) {
	start, typ := len(e.b), naiType(s)
	if typ%2 != 0 { // the odd types are IPv4, which SRv6 does not allow
		typ = naiAbsent
	}
	structured := s.SID.IsValid() && s.Structure != te.SIDStructure{}
	flags := bit(typ == naiAbsent, srv6NoNAI) | bit(!s.SID.IsValid(), srv6NoSID) | bit(structured, srv6Structure) |
		bit(s.Verify && !recorded, srv6Verify)
	e.b = append(e.b, subSRv6, 0, typ<<4, byte(flags))
	e.words(uint32(cmp.Or(s.Behavior, opaqueBehavior)))
	if s.SID.IsValid() {
		e.addresses(true, s.SID)
	}
	e.nai(typ, s)
	if structured {
		e.sidStructure(s.Structure)
		e.words(0)
	}
	e.b[start+1] = byte(len(e.b) - start)
}

func (e *encoder) sidStructure(s te.SIDStructure) {
	e.b = append(e.b, s.Block, s.Node, s.Function, s.Argument)
}

// parseSIDStructure reads four lengths, and reports whether they fit an address.
func parseSIDStructure(b []byte) (s te.SIDStructure, fits bool) {
	s = te.SIDStructure{Block: b[0], Node: b[1], Function: b[2], Argument: b[3]}
	return s, int(s.Block)+int(s.Node)+int(s.Function)+int(s.Argument) <= 128
}

func (r Route) srv6Segment(sub []byte) (te.Segment, *DecodeError) {
	broken := func(code ErrorCode, rule string) (te.Segment, *DecodeError) {
		return te.Segment{}, problemAt(0, code, "%s (RFC 9603, section 5.2.1)", rule)
	}
	typ, flags := sub[2]>>4, sub[3]
	hasSID, hasNAI := flags&srv6NoSID == 0, flags&srv6NoNAI == 0
	structured := hasSID && flags&srv6Structure != 0
	naiAt := 8 + int(bit(hasSID, 16))
	switch {
	case !hasSID && !hasNAI:
		return broken(r.either(ErrEmptySRv6ERO, ErrEmptySRv6RRO), "an SRv6 subobject has neither SID nor NAI")
	case typ > naiLinkLocal || typ%2 != 0:
		return broken(ErrUnsupportedSRv6NAI, "an SRv6 subobject has an NAI type other than 0, 2, 4 and 6")
	case hasNAI == (typ == naiAbsent) || len(sub) != naiAt+naiSizes[typ]+int(bit(structured, 8)):
		return broken(ErrMalformedObject, "the length, NAI type and flags of an SRv6 subobject disagree")
	}
	end := naiAt + naiSizes[typ]
	s := parseNAI(typ, sub[naiAt:end])
	s.Verify = flags&srv6Verify != 0 && !r.recorded
	if hasSID {
		s.SID = address(sub[8:naiAt])
	}
	if behavior := te.Behavior(be.Uint16(sub[6:])); behavior != opaqueBehavior {
		s.Behavior = behavior
	}
	if structured {
		var fits bool
		if s.Structure, fits = parseSIDStructure(sub[end:]); !fits {
			return te.Segment{}, problemAt(0, ErrBadSIDStructure, "the parts of a SID add up to more than 128 bits (RFC 9603, section 4.3.1.1)")
		}
	}
	return s, nil
}
