package speaker

import "github.com/pceplab/pceplab/pcep"

// Understood returns attributes without the objects and TLVs that the codec does
// not know. A speaker stores only these, so that what it repeats is what it applied.
func Understood(a pcep.Attributes) pcep.Attributes {
	a.Unknown = nil
	if a.LSPA != nil && a.LSPA.Unknown != nil {
		a.LSPA = new(*a.LSPA)
		a.LSPA.Unknown = nil
	}
	return a
}
