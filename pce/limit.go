package pce

import (
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
)

// This file keeps to max-measured-lsps (draft-gandhi-pce-pm, section 12.5). Callers hold the peer's lock.

var atMeasuredLimit = events.Refusal{Reason: "the LSP is not measured: the PCE is at its limit of measured LSPs"}

// takeSlot gives the named LSP its share of max-measured-lsps. If none is left,
// it emits a refusal and returns false.
func (p *peer) takeSlot(name string, slot *lspdb.Slot) (taken bool) {
	taken = slot.Take(&p.server.measured)
	if !taken {
		p.emit(name, atMeasuredLimit)
	}
	return taken
}

// releaseUnusedSlot returns an LSP's share of max-measured-lsps, unless the LSP
// is measured or a request that may enable measurement is unanswered.
func (p *peer) releaseUnusedSlot(l *lspdb.LSP) {
	if !l.Attributes.Measure.Enabled() && p.unanswered.Count(l.Key()) == 0 {
		l.Slot.Release()
	}
}
