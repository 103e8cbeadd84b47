package pcep

import (
	"slices"

	"github.com/pceplab/pceplab/te"
)

// setupTypeOf is the path setup type of each data plane (RFC 8408, 8664 and 9603).
var setupTypeOf = map[te.Dataplane]uint8{te.MPLSTE: 0, te.SRMPLS: 1, te.SRv6: 3}

func dataplaneOf(setupType uint8) (te.Dataplane, bool) {
	switch setupType {
	case 1:
		return te.SRMPLS, true
	case 3:
		return te.SRv6, true
	}
	return te.MPLSTE, setupType == 0
}

const (
	srUnlimited     = 0x100 // the X flag of SR-PCE-CAPABILITY
	srResolvesNAI   = 0x200 // its N flag
	srv6ResolvesNAI = 0x2   // the N flag of SRv6-PCE-CAPABILITY
	msdEncaps       = 44    // the MSD-Type of Maximum H.Encaps (RFC 9352, section 4.3)
)

// srv6MSDTypes are those of RFC 9352, section 4. Type 0 is reserved, and is what padding reads as.
var srv6MSDTypes = []byte{0, 41, 42, msdEncaps, 45}

// Supports reports whether the speaker can use a data plane. One that lists
// none has RSVP-TE (RFC 8408, section 3), and with the early capability SR-MPLS.
func (m *Open) Supports(d te.Dataplane) bool {
	return slices.Contains(m.Dataplanes, d) || m.Dataplanes == nil && (d == te.MPLSTE || d == te.SRMPLS && m.EarlySR)
}

func (e *encoder) setupTypes(m *Open) {
	if len(m.Dataplanes) > 0 {
		e.setupTypeList(m)
	}
	if m.EarlySR && m.Supports(te.SRMPLS) {
		e.srCapability(m)
	}
}

func (e *encoder) srCapability(m *Open) {
	e.wordsTLV(tlvSRCapability, bit(m.ResolvesNAI, srResolvesNAI)|bit(m.MSD == 0, srUnlimited)|uint32(m.MSD))
}

func (e *encoder) setupTypeList(m *Open) {
	start := e.beginTLV(tlvSetupTypes)
	e.words(uint32(uint8(len(m.Dataplanes))))
	for _, d := range m.Dataplanes {
		e.b = append(e.b, setupTypeOf[d])
	}
	if m.Supports(te.SRMPLS) {
		e.pad(start)
		e.srCapability(m)
	}
	if m.Supports(te.SRv6) {
		e.pad(start)
		e.words(tlvSRv6Capability<<16|(4+bit(m.SRv6MSD != 0, 2)), bit(m.ResolvesNAI, srv6ResolvesNAI))
		if m.SRv6MSD != 0 {
			e.b = append(e.b, msdEncaps, m.SRv6MSD)
		}
	}
	e.endTLV(start) // the length leaves out the last padding (RFC 8408, section 3)
}

// setupTypes reads PATH-SETUP-TYPE-CAPABILITY. Early implementations send the
// SR capability as a TLV of its own instead (RFC 8664, appendix A).
func (d *decoder) setupTypes(m *Open, list, earlySR TLV) {
	if list.Type == 0 {
		if earlySR.Type != 0 {
			d.tolerate(EarlyCapability, earlySR.Value, "SR-PCE-CAPABILITY stands for a list of path setup types 0 and 1 (RFC 8664, appendix A)")
			m.Dataplanes, m.EarlySR = []te.Dataplane{te.MPLSTE, te.SRMPLS}, true
			d.srCapability(m, earlySR)
		}
		return
	}
	n := int(uint8(d.word(list)))
	if n == 0 {
		d.malformed(d.header(list.Value), "PATH-SETUP-TYPE-CAPABILITY lists no type (RFC 8408, section 3)")
	}
	if !d.tlvHolds(list, 4+n) {
		return
	}
	m.Dataplanes = []te.Dataplane{}
	for _, setupType := range list.Value[4 : 4+n] {
		if plane, ok := dataplaneOf(setupType); ok && !m.Supports(plane) {
			m.Dataplanes = append(m.Dataplanes, plane)
		}
	}
	needSR, needSRv6 := m.Supports(te.SRMPLS), m.Supports(te.SRv6)
	m.EarlySR = needSR && earlySR.Type != 0
	length := 4 + n // up to the last padding
	for b := list.Value[min(padded(length), len(list.Value)):]; len(b) > 0; {
		t, _ := d.nextTLV(&b)
		length = padded(length) + HeaderLength + len(t.Value)
		switch {
		case t.Type == tlvSRCapability && needSR:
			d.srCapability(m, t)
			needSR = false
		case t.Type == tlvSRv6Capability && needSRv6:
			d.srv6Capability(m, t)
			needSRv6 = false
		}
	}
	if length < len(list.Value) {
		d.tolerate(PaddedSetupTypes, list.Value, "the length of PATH-SETUP-TYPE-CAPABILITY counts its last padding (RFC 8408, section 3)")
	}
	if needSR {
		d.fatal(d.header(list.Value), ErrMissingSRCapability, "path setup type 1 needs the SR-PCE-CAPABILITY sub-TLV (RFC 8664, section 5.1)")
	}
	if needSRv6 {
		d.fatal(d.header(list.Value), ErrMissingSRv6Capability, "path setup type 3 needs the SRv6-PCE-CAPABILITY sub-TLV (RFC 9603, section 5.1)")
	}
}

func (d *decoder) srCapability(m *Open, t TLV) {
	w := d.word(t)
	m.ResolvesNAI = m.ResolvesNAI || w&srResolvesNAI != 0
	if w&srUnlimited == 0 {
		m.MSD, m.zeroMSD = uint8(w), uint8(w) == 0
	}
}

func (d *decoder) srv6Capability(m *Open, t TLV) {
	if !d.tlvHolds(t, 4) {
		return
	}
	m.ResolvesNAI = m.ResolvesNAI || be.Uint32(t.Value)&srv6ResolvesNAI != 0
	for pairs := t.Value[4:]; len(pairs) >= 2; pairs = pairs[2:] {
		if pairs[0] == msdEncaps {
			m.SRv6MSD = max(pairs[1], 1) // 0 is one segment, with no routing header (RFC 9352, section 4.3)
		}
		m.foreignMSD = m.foreignMSD || !slices.Contains(srv6MSDTypes, pairs[0])
	}
}

// setupType appends the PATH-SETUP-TYPE TLV of an RP or SRP object, which RSVP-TE does without.
func (e *encoder) setupType(d te.Dataplane) {
	if d != te.MPLSTE {
		e.wordsTLV(tlvSetupType, uint32(setupTypeOf[d]))
	}
}

// setupType reads the TLVs of an RP or SRP object.
func (d *decoder) setupType(b []byte) te.Dataplane {
	for len(b) > 0 {
		if t, ok := d.nextTLV(&b); ok && t.Type == tlvSetupType {
			setupType := uint8(d.word(t))
			plane, ok := dataplaneOf(setupType)
			if !ok {
				d.fatal(d.header(t.Value), ErrUnsupportedSetupType, "path setup type %d is not supported (RFC 8408, section 5)", setupType)
			}
			d.skipTLVs(b)
			return plane
		}
	}
	return te.MPLSTE
}
