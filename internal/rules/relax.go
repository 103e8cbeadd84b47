package rules

import "github.com/pceplab/pceplab/pcep"

var (
	flagHeeded    = should("rfc9753/3.1/flags-ignored", "A PCC that does not announce RELAX refuses no update or initiation for its P flags.")
	mandatoryFlag = must("rfc9753/3.2/p-flag", "If both Opens announce RELAX, the LSP object, the ERO and a PCE's SRP object have the P flag.")
	ignoredFlag   = must("rfc9753/3.3.3/i-flag", "If both Opens announce RELAX, no object of an initiation has the I flag.")
)

// relax holds the rules of RFC 9753, about the P and I flags of stateful messages.
type relax struct{ turn }

// judge takes a report, an update or an initiation.
func (r relax) judge(frame pcep.Frame) {
	if !r.own.extras.relax || !r.peer.extras.relax {
		return
	}
	for _, o := range frame.Objects {
		isMandatory := o.Class == pcep.ClassLSP || o.Class == pcep.ClassERO || o.Class == pcep.ClassSRP && r.from == pcep.PCE
		r.check(isMandatory && !o.Mandatory, mandatoryFlag, "the %v object lacks it", o.Class)
		r.check(o.Ignored && frame.Type == pcep.TypePCInitiate, ignoredFlag, "the %v object has it", o.Class)
	}
}

// judgeRefusal takes an error of a PCC.
func (r relax) judgeRefusal(e pcep.Error) {
	if e.Code == pcep.ErrPFlagClear && len(e.SRPIDs) > 0 && r.own.open != nil && !r.own.extras.relax {
		r.blame(flagHeeded, "it refuses SRP-ID-number %d with the error %v", e.SRPIDs[0], e.Code)
	}
}
