package srpolicy

import (
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// BindingAfter returns an LSP's binding SID after a message. A value that the
// message leaves out stays, until one withdraws it (RFC 9604, section 5). Of several, the first counts.
func BindingAfter(before te.SID, bindings []pcep.Binding) te.SID {
	for _, b := range bindings {
		if !b.Remove && !b.SID.IsZero() {
			return b.SID
		}
	}
	for _, b := range bindings {
		if b.Remove && b.SID == before {
			return te.SID{}
		}
	}
	return before
}

// Bindings returns the TLVs that change a binding SID from before to after, or
// that repeat it. Cisco's TLV has no way to withdraw a value, and none for SRv6.
func Bindings(before, after te.SID, in Encodings) []pcep.Binding {
	var tlvs []pcep.Binding
	if in != topofile.CiscoEncoding || before.Address.IsValid() || after.Address.IsValid() {
		if !before.IsZero() && before != after {
			tlvs = append(tlvs, pcep.Binding{Type: bindingType(before), SID: before, Remove: true})
		}
		if !after.IsZero() {
			tlvs = append(tlvs, pcep.Binding{Type: bindingType(after), SID: after})
		}
	}
	if in&topofile.CiscoEncoding != 0 && after.Label != 0 {
		tlvs = append(tlvs, pcep.Binding{SID: after, Early: true})
	}
	return tlvs
}

func bindingType(sid te.SID) pcep.BindingType {
	if sid.Address.IsValid() {
		return pcep.BindingSRv6
	}
	return pcep.BindingLabel
}
