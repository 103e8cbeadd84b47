package rules

import (
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	bindingValue     = must("rfc9604/5/value", "A binding value is no reserved label, and an SRv6 SID's structure has at most 128 bits.")
	bindingTypes     = must("rfc9604/5/one-type", "One binding value does not come in two binding types.")
	bindingPlace     = must("rfc9604/5/stateful-only", "TE-PATH-BINDING is only in a report, an update or an initiation.")
	bindingRemoval   = must("rfc9604/5/withdrawal", "A TE-PATH-BINDING with the R flag has the value that it withdraws.")
	bindingAllocated = must("rfc9604/5/allocation", "A PCC that knows TE-PATH-BINDING allocates the value that the PCE asks for, or refuses.")
)

// bindingErrors are those with which the codec refuses a binding value.
var bindingErrors = []pcep.ErrorCode{pcep.ErrBadLabel, pcep.ErrInvalidBinding, pcep.ErrBadSIDStructure}

// bindings holds the rules of RFC 9604. None of them is about the early TLV, which no RFC defines.
type bindings struct{ turn }

// judge takes an item that has an LSP object.
func (b bindings) judge(it item) {
	if it.object.Bindings == nil {
		return
	}
	types := map[te.SID]pcep.BindingType{}
	for _, tlv := range it.object.Bindings {
		switch earlier, repeated := types[tlv.SID]; {
		case tlv.Early:
		case it.in == pcep.TypePCReq || it.in == pcep.TypePCRep:
			b.blame(bindingPlace, "it is in a %v", it.in)
		case tlv.SID.IsZero():
			b.check(tlv.Remove, bindingRemoval, "it is empty")
		case tlv.Remove:
		case !tlv.SID.Address.IsValid() && tlv.SID.Label < te.MinLabel:
			b.blame(bindingValue, "the label is %v", tlv.SID)
		default:
			b.check(repeated && earlier != tlv.Type, bindingTypes, "%v is of the types %d and %d", tlv.SID, uint8(earlier), uint8(tlv.Type))
			types[tlv.SID] = tlv.Type
		}
	}
}

// wantedBinding returns the first value that a PCE asks for, or the zero SID.
func wantedBinding(object *pcep.LSP) te.SID {
	for _, tlv := range object.Bindings {
		if !tlv.Early && !tlv.Remove && !tlv.SID.IsZero() {
			return tlv.SID
		}
	}
	return te.SID{}
}

// judgeAnswer takes the report that accepts an initiation. A PCC that reports no value may not know the TLV.
func (b bindings) judgeAnswer(report *pcep.Report, wanted te.SID) {
	has := slices.ContainsFunc(report.LSP.Bindings, func(tlv pcep.Binding) bool { return tlv.SID == wanted })
	if other := wantedBinding(&report.LSP); !wanted.IsZero() && !other.IsZero() && !has {
		b.blame(bindingAllocated, "the PCE asked for %v, and the LSP has %v", wanted, other)
	}
}
