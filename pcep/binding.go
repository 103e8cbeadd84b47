package pcep

import "github.com/pceplab/pceplab/te"

// Binding is a TE-PATH-BINDING TLV (RFC 9604, section 4). With a zero SID it is
// empty, and asks a PCC to choose a value.
type Binding struct {
	Type   BindingType
	Remove bool
	SID    te.SID

	// Early says that it is TLV 65505, which IOS XR and FRR use. That holds only a label.
	Early bool

	// With BindingSRv6Structure.
	Behavior  te.Behavior
	Structure te.SIDStructure
}

// BindingType is the form of a binding value.
type BindingType uint8

// The binding types.
const (
	BindingLabel BindingType = iota
	BindingLabelStackEntry
	BindingSRv6
	BindingSRv6Structure
)

// bindingLengths is the length of the TLV for each type, unless it is empty.
var bindingLengths = [...]int{BindingLabel: 7, BindingLabelStackEntry: 8, BindingSRv6: 20, BindingSRv6Structure: 28}

const (
	bindingRemove      = 0x80
	emptyBindingLength = 4

	// The early TLV has two bytes of zeros, and then a label stack entry.
	tlvEarlyBinding    = 65505
	earlyBindingLength = 6

	// The rest of a label stack entry, which the receiver may override: the bottom of the stack, with a TTL of 255.
	bottomOfStack = 0x1ff
)

func (e *encoder) binding(b *Binding) {
	entry := uint32(b.SID.Label) << labelShift
	if b.Early {
		start := e.beginTLV(tlvEarlyBinding)
		e.b = be.AppendUint32(append(e.b, 0, 0), entry)
		e.endTLV(start)
		return
	}
	start := e.beginTLV(tlvBinding)
	e.b = append(e.b, byte(b.Type), byte(bit(b.Remove, bindingRemove)), 0, 0)
	switch {
	case b.SID.IsZero():
	case b.Type == BindingLabel:
		e.b = append(e.b, byte(entry>>24), byte(entry>>16), byte(entry>>8))
	case b.Type == BindingLabelStackEntry:
		e.words(entry | bottomOfStack)
	case b.Type == BindingSRv6Structure:
		e.addresses(true, b.SID.Address)
		e.words(uint32(b.Behavior))
		e.sidStructure(b.Structure)
	default:
		e.addresses(true, b.SID.Address)
	}
	e.endTLV(start)
}

// isBinding reports whether t is a binding of a type that the codec reads. With another
// length, the early TLV's type is somebody else's experiment.
func isBinding(t TLV) bool {
	if t.Type == tlvEarlyBinding {
		return len(t.Value) == earlyBindingLength && be.Uint16(t.Value) == 0
	}
	return t.Type == tlvBinding && (len(t.Value) == 0 || int(t.Value[0]) < len(bindingLengths))
}

func (d *decoder) binding(t TLV) (b Binding) {
	v := t.Value
	if t.Type == tlvEarlyBinding {
		d.tolerate(EarlyBinding, v, "TLV 65505 is the early form of TE-PATH-BINDING (RFC 9604, section 4)")
		return Binding{Early: true, SID: te.SID{Label: te.Label(be.Uint32(v[2:]) >> labelShift)}}
	}
	if !d.tlvHolds(t, emptyBindingLength) {
		return b
	}
	b.Type, b.Remove = BindingType(v[0]), d.removes(v[1]&bindingRemove != 0)
	switch length := bindingLengths[b.Type]; {
	case len(v) == emptyBindingLength:
		return b
	case len(v) < length || len(v) > padded(length):
		d.refuse(d.header(v), ErrMalformedObject, "a binding of type %d has length %d, not %d (RFC 9604, section 4)", b.Type, len(v), length)
		return b
	case b.Type == BindingLabel || b.Type == BindingLabelStackEntry:
		b.SID.Label = te.Label(v[4])<<12 | te.Label(v[5])<<4 | te.Label(v[6])>>4
	default:
		b.SID.Address = address(v[4:20])
	}
	if b.SID.IsZero() || b.SID.Address.IsUnspecified() { // it must not be taken for an empty one
		d.refuse(d.header(v), d.invalidBinding(), "a binding's value is zero (RFC 9604, section 5)")
	}
	if b.Type == BindingSRv6Structure {
		var fits bool
		b.Behavior = te.Behavior(be.Uint16(v[22:]))
		if b.Structure, fits = parseSIDStructure(v[24:]); !fits {
			d.refuse(d.header(v), ErrBadSIDStructure, "the parts of a binding SID add up to more than 128 bits (RFC 9604, section 4.1)")
		}
	}
	return b
}

// invalidBinding returns the error for a value that cannot be bound, which a PCE and a PCC give differently.
func (d *decoder) invalidBinding() ErrorCode {
	if d.messageType() == TypePCRpt {
		return ErrBadLabel
	}
	return ErrInvalidBinding
}
