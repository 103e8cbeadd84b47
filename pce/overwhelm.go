package pce

import (
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// This file has the limits on measurement: sections 10.1 and 12.5 of draft-gandhi-pce-pm.

func (s *Server) announceOverwhelm(state overwhelm.State) {
	for _, p := range s.upPeers() {
		p.tellOverwhelm(state)
	}
}

// tellOverwhelm says nothing to a peer that does not measure, to which the notification
// would be unknown, nor in draft -03, which has none.
func (p *peer) tellOverwhelm(state overwhelm.State) {
	if p.common != (pm.Capabilities{}) && p.server.codec.Dialect() != pcep.Draft03 {
		p.send(speaker.OverwhelmNotice(state))
	}
}

// endHold has the attributes sent that the peer did not get, or ignored, while it was overwhelmed.
func (p *peer) endHold() {
	p.hold.End()
	for _, l := range p.db.inOrder() {
		if l.intent != nil {
			l.recheck = true
			p.mark(l.name)
		}
	}
}

// takeSlot counts an LSP toward MaxMeasuredLSPs, and reports whether it is within the limit.
func (p *peer) takeSlot(name string) bool {
	s := p.server
	if s.settings.MaxMeasuredLSPs == 0 || p.db.slots[name] {
		return true
	}
	for n := s.measured.Load(); n < int64(s.settings.MaxMeasuredLSPs); n = s.measured.Load() {
		if s.measured.CompareAndSwap(n, n+1) {
			p.db.slots[name] = true
			return true
		}
	}
	p.emit(name, events.Refusal{Reason: "the LSP is not measured: the PCE is at its limit of measured LSPs"})
	return false
}

// releaseSlot does so unless the LSP is measured, or about to be.
func (p *peer) releaseSlot(name string) {
	if !p.db.slots[name] || len(p.orders.byName[name]) > 0 {
		return
	}
	if l := p.db.byName[name]; l == nil || !l.attributes.Measure.Enabled() {
		delete(p.db.slots, name)
		p.server.measured.Add(-1)
	}
}
