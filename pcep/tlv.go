package pcep

import "bytes"

// TLV is a TLV that the codec has no meaning for (RFC 5440, section 7.1).
type TLV struct {
	Type  uint16
	Value []byte // without padding
}

// The TLV types that IANA has assigned and that the codec reads.
const (
	tlvNoPathVector        = 1
	tlvOverloadDuration    = 2
	tlvRequestMissing      = 3
	tlvOFList              = 4
	tlvP2MPCapable         = 6
	tlvStateful            = 16
	tlvPathName            = 17
	tlvIPv4Identifiers     = 18
	tlvIPv6Identifiers     = 19
	tlvLSPError            = 20
	tlvSpeakerID           = 24
	tlvSRCapability        = 26
	tlvSRv6Capability      = 27
	tlvSetupType           = 28
	tlvAssociationRanges   = 29
	tlvGlobalSource        = 30
	tlvExtendedID          = 31
	tlvSetupTypes          = 34
	tlvAssociationTypes    = 35
	tlvProtection          = 38
	tlvDisjointness        = 46
	tlvDisjointnessStatus  = 47
	tlvBidirectional       = 54
	tlvBinding             = 55
	tlvPolicyName          = 56
	tlvCandidatePathID     = 57
	tlvCandidatePathName   = 58
	tlvPreference          = 59
	tlvMultipathCapability = 60
	tlvWeight              = 61
	tlvBackup              = 62
	tlvColor               = 67
	tlvPolicyCapability    = 71
)

var assignedTLVs = []uint16{
	tlvNoPathVector, tlvOverloadDuration, tlvRequestMissing, tlvOFList, tlvP2MPCapable, tlvStateful, tlvPathName,
	tlvIPv4Identifiers, tlvIPv6Identifiers, tlvLSPError, tlvSpeakerID, tlvSRCapability, tlvSRv6Capability,
	tlvSetupType, tlvAssociationRanges, tlvGlobalSource, tlvExtendedID, tlvSetupTypes, tlvAssociationTypes,
	tlvProtection, tlvDisjointness, tlvDisjointnessStatus, tlvBidirectional, tlvBinding, tlvPolicyName,
	tlvCandidatePathID, tlvCandidatePathName, tlvPreference, tlvMultipathCapability, tlvWeight, tlvBackup, tlvColor,
	tlvPolicyCapability,
}

func (t TLV) clone() TLV { return TLV{t.Type, bytes.Clone(t.Value)} }

func padded(n int) int { return (n + 3) &^ 3 }

// cutTLV takes the first TLV off b. A last sub-TLV may lack its padding, which
// then belongs to the TLV around it (RFC 8408, section 3).
func cutTLV(b []byte) (t TLV, rest []byte, ok bool) {
	if len(b) < HeaderLength {
		return TLV{}, nil, false
	}
	end := HeaderLength + int(be.Uint16(b[2:]))
	if end > len(b) {
		return TLV{}, nil, false
	}
	return TLV{be.Uint16(b), b[HeaderLength:end]}, b[min(padded(end), len(b)):], true
}

// nextTLV takes the first TLV off *b, and reports whether there was a sound one.
func (d *decoder) nextTLV(b *[]byte) (TLV, bool) {
	t, rest, ok := cutTLV(*b)
	if !ok && len(*b) > 0 {
		d.malformed(d.offset(*b), "a TLV is longer than the %d bytes that are left for it (RFC 5440, section 7.1)", len(*b))
	}
	*b = rest
	return t, ok
}

// skipTLVs checks the framing of TLVs that mean nothing to the codec.
func (d *decoder) skipTLVs(b []byte) {
	for len(b) > 0 {
		d.nextTLV(&b)
	}
}

// tlvHolds reports whether t has at least n bytes, as it must.
func (d *decoder) tlvHolds(t TLV, n int) bool {
	if len(t.Value) < n {
		d.malformed(d.header(t.Value), "TLV %d has length %d, and needs %d", t.Type, len(t.Value), n)
	}
	return len(t.Value) >= n
}

// word reads a TLV that is one 32-bit number.
func (d *decoder) word(t TLV) uint32 {
	if !d.tlvHolds(t, 4) {
		return 0
	}
	return be.Uint32(t.Value)
}

// name reads a TLV that is a name. IOS XR counts a closing NUL in its length.
func (d *decoder) name(t TLV) string {
	text := t.Value
	if len(text) > 0 && text[len(text)-1] == 0 {
		d.tolerate(TerminatedName, t.Value, "a name ends in NUL, which is not taken as a part of it (RFC 8231, section 7.3.2)")
		text = bytes.TrimRight(text, "\x00")
	}
	return string(text)
}

// firstWord stores a TLV that is one number, unless one of its type came before it.
func firstWord[N ~uint32](d *decoder, t TLV, into **N) {
	if *into == nil {
		*into = new(N(d.word(t)))
	}
}

// optionalTLV appends a TLV that is one number, unless there is none.
func optionalTLV[N ~uint32](e *encoder, typ uint16, n *N) {
	if n != nil {
		e.wordsTLV(typ, uint32(*n))
	}
}

// listTLV appends a TLV that is a list of 16-bit numbers.
func listTLV[N ~uint16](e *encoder, typ uint16, list []N) {
	start := e.beginTLV(typ)
	for _, n := range list {
		e.b = be.AppendUint16(e.b, uint16(n))
	}
	e.endTLV(start)
}

// appendList appends the 16-bit numbers of a TLV to list.
func appendList[N ~uint16](list []N, t TLV) []N {
	for v := t.Value; len(v) >= 2; v = v[2:] {
		list = append(list, N(be.Uint16(v)))
	}
	return list
}

func (e *encoder) beginTLV(typ uint16) (start int) {
	e.words(uint32(typ) << 16)
	return len(e.b) - HeaderLength
}

func (e *encoder) endTLV(start int) {
	be.PutUint16(e.b[start+2:], uint16(len(e.b)-start-HeaderLength))
	e.pad(start)
}

func (e *encoder) wordsTLV(typ uint16, words ...uint32) {
	e.words(uint32(typ)<<16 | uint32(4*len(words)))
	e.words(words...)
}

// textTLV leaves out an empty text.
func (e *encoder) textTLV(typ uint16, text string) {
	if text != "" {
		start := e.beginTLV(typ)
		e.b = append(e.b, text...)
		e.endTLV(start)
	}
}

func (e *encoder) tlvs(tlvs []TLV) {
	for _, t := range tlvs {
		start := e.beginTLV(t.Type)
		e.b = append(e.b, t.Value...)
		e.endTLV(start)
	}
}
