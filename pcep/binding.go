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
