package pcep

import "github.com/pceplab/pceplab/te"

// The types of node or adjacency identifier (RFC 8664, section 4.3.2).
const (
	naiAbsent = iota
	naiIPv4Node
	naiIPv6Node
	naiIPv4Adjacency
	naiIPv6Adjacency
	naiUnnumbered
	naiLinkLocal
)

var naiSizes = [...]int{naiIPv4Node: 4, naiIPv6Node: 16, naiIPv4Adjacency: 8, naiIPv6Adjacency: 32, naiUnnumbered: 16, naiLinkLocal: 40}

func naiType(s te.Segment) byte {
	switch {
	case s.Local.Is4() && s.Remote.Is4():
		return naiIPv4Adjacency
	case s.Local.Is6() && s.Remote.Is6():
		return naiIPv6Adjacency
	case s.Node.Is4():
		return naiIPv4Node
	case s.Node.Is6():
		return naiIPv6Node
	}
	return naiAbsent
}

func (e *encoder) nai(typ byte, s te.Segment) {
	switch typ {
	case naiIPv4Node, naiIPv6Node:
		e.addresses(typ == naiIPv6Node, s.Node)
	case naiIPv4Adjacency, naiIPv6Adjacency:
		e.addresses(typ == naiIPv6Adjacency, s.Local, s.Remote)
	}
}

func parseNAI(typ byte, b []byte) (s te.Segment) {
	half := len(b) / 2
	switch typ {
	case naiIPv4Node, naiIPv6Node:
		s.Node = address(b)
	case naiIPv4Adjacency, naiIPv6Adjacency:
		s.Local, s.Remote = address(b[:half]), address(b[half:])
	case naiUnnumbered, naiLinkLocal: // each address is followed by an interface's number
		s.Local, s.Remote = address(b[:half-4]), address(b[half:len(b)-4])
	}
	return s
}

// The flags of the SR subobject (RFC 8664, section 4.3.1).
const (
	srLabel    = 0x1 // M
	srWhole    = 0x2 // C
	srNoSID    = 0x4 // S
	srNoNAI    = 0x8 // F
	labelShift = 12
)

func (e *encoder) srSegment(s te.Segment) {
	start, typ := len(e.b), naiType(s)
	e.b = append(e.b, subSR, 0, typ<<4, byte(bit(typ == naiAbsent, srNoNAI)))
	switch flags := &e.b[start+3]; {
	case s.HasIndex:
		e.words(s.Index)
	case s.Label != 0 || s.ExplicitNull:
		*flags |= srLabel
		e.words(uint32(s.Label) << labelShift)
	default:
		*flags |= srNoSID
	}
	e.nai(typ, s)
	e.b[start+1] = byte(len(e.b) - start)
}

func (r Route) srSegment(sub []byte) (te.Segment, *DecodeError) {
	broken := func(code ErrorCode, rule string) (te.Segment, *DecodeError) {
		return te.Segment{}, problemAt(0, code, "%s (RFC 8664, section 5.2.1)", rule)
	}
	const implicitNull = 3
	typ, flags := sub[2]>>4, sub[3]
	hasSID, hasNAI := flags&srNoSID == 0, flags&srNoNAI == 0
	naiAt := 4 + int(bit(hasSID, 4))
	isIndex, loose := hasSID && flags&srLabel == 0, !r.recorded && sub[0]&subLoose != 0
	switch {
	case !hasSID && !hasNAI:
		return broken(r.either(ErrEmptySRERO, ErrEmptySRRRO), "an SR subobject has neither SID nor NAI")
	case typ > naiLinkLocal:
		return broken(ErrUnsupportedNAI, "an SR subobject has an unknown NAI type")
	case hasNAI == (typ == naiAbsent) || len(sub) != naiAt+naiSizes[typ]:
		return broken(ErrMalformedObject, "the length, NAI type and flags of an SR subobject disagree")
	case !hasSID && flags&(srLabel|srWhole) != 0, flags&(srLabel|srWhole) == srWhole:
		return broken(ErrMalformedObject, "an SR subobject has the M or C flag without a label")
	case (flags^r.wire[3])&(srNoSID|srLabel) != 0:
		return broken(ErrInconsistentSIDs, "SR subobjects mix labels, indexes and absent SIDs")
	case isIndex && loose && typ >= naiIPv4Adjacency:
		return broken(ErrMalformedObject, "the index of an adjacency SID has the L flag")
	}
	s := parseNAI(typ, sub[naiAt:])
	if isIndex {
		s.Index, s.HasIndex = be.Uint32(sub[4:]), true
	} else if hasSID {
		s.Label = te.Label(be.Uint32(sub[4:]) >> labelShift)
		s.ExplicitNull = s.Label == 0
	}
	if s.Label == implicitNull && !r.recorded {
		return broken(ErrBadLabel, "an SR subobject has the implicit null label")
	}
	return s, nil
}
