package encode

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/pcep"
)

// object writes an object with its header (RFC 5440, section 7.2).
func (e *Encoder) object(p *part, in pcep.MessageType) ([]byte, error) {
	var class, typ, res, mandatory, ignored, length optional
	err := p.header(number("class", 8, &class), number("type", 4, &typ), number("res", 2, &res),
		flag("p", &mandatory), flag("i", &ignored), number("length", 16, &length))
	if err != nil {
		return nil, err
	}
	chosen, body, err := choose(p, "object", e.objects, class, typ)
	if err != nil {
		return nil, err
	}
	flags := res.value<<2 | ignored.value
	if mandatory.value == 1 || !mandatory.given && needsP(pcep.Class(chosen.class), in) {
		flags |= 2
	}
	body = pad(body)
	data := []byte{byte(chosen.class), byte(chosen.typ<<4 | flags)}
	return append(binary.BigEndian.AppendUint16(data, uint16(length.or(uint32(pcep.HeaderLength+len(body))))), body...), nil
}

// needsP reports whether RFC 5440, sections 7.4 and 7.6, wants an object's P flag set.
func needsP(class pcep.Class, in pcep.MessageType) bool {
	return class == pcep.ClassEndPoints || class == pcep.ClassRP && (in == pcep.TypePCReq || in == pcep.TypePCRep)
}

// tlv writes a TLV without its padding (RFC 5440, section 7.1).
func tlv(p *part, known map[uint16]*layout.Layout) ([]byte, error) {
	var typ, length optional
	if err := p.header(number("type", 16, &typ), number("length", 16, &length)); err != nil {
		return nil, err
	}
	chosen, value, err := choose(p, "TLV", candidatesOf(known), optional{given: true}, typ)
	if err != nil {
		return nil, err
	}
	data := binary.BigEndian.AppendUint16(nil, uint16(chosen.typ))
	return append(binary.BigEndian.AppendUint16(data, uint16(length.or(uint32(len(value))))), value...), nil
}

// subobject writes one hop of a route (RFC 3209, section 4.3.3).
func subobject(p *part, parent *layout.Layout) ([]byte, error) {
	const header = 2
	var typ, loose, length optional
	if err := p.header(number("type", 7, &typ), flag(parent.FirstBit, &loose), number("length", 8, &length)); err != nil {
		return nil, err
	}
	candidates := candidatesOf(parent.Subobjects)
	slices.Reverse(candidates) // SR has its assigned type above those of the drafts before RFC 8664
	chosen, body, err := choose(p, "subobject", candidates, optional{given: true}, typ)
	if err != nil {
		return nil, err
	}
	if header+len(body) > math.MaxUint8 {
		return nil, p.at.Errorf("the subobject has %d bytes; the limit is %d", header+len(body), math.MaxUint8)
	}
	return append([]byte{byte(loose.value<<7 | chosen.typ), byte(length.or(uint32(header + len(body))))}, body...), nil
}

func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }
