package pce

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// keptSamples is how many of a report's bandwidth samples stay in the database, the newest.
const keptSamples = 16

// measured takes in the measurements of a report.
func (p *peer) measured(l *lsp, m pm.Report) {
	if m.Empty() {
		return
	}
	if l.overLimit {
		p.counters.Ignored++
		return
	}
	if p.server.config.Events != nil {
		for _, body := range events.FromReport(m, l.attributes.Measure) {
			p.emit(l.name, body)
		}
	}
	if b := m.Bandwidth; b != nil && len(b.Samples) > keptSamples {
		m.Bandwidth = &pm.BandwidthReport{Samples: slices.Clone(b.Samples[len(b.Samples)-keptSamples:])}
	}
	l.latest = pm.Report{
		Delay: cmp.Or(m.Delay, l.latest.Delay), Loss: cmp.Or(m.Loss, l.latest.Loss),
		Bandwidth: cmp.Or(m.Bandwidth, l.latest.Bandwidth), Liveness: cmp.Or(m.Liveness, l.latest.Liveness),
	}
	if l.slo != nil {
		if verdict, changed := l.slo.add(m, l.attributes.Measure); changed {
			p.emit(l.name, verdict)
		}
	}
	if p.server.settings.Reroute != nil && l.trouble() != "" {
		p.mark(l.name)
	}
}

// within drops the measurements of the features that are off.
func within(config pm.Config, m pm.Report) pm.Report {
	if config.Delay == nil {
		m.Delay = nil
	}
	if config.Loss == nil {
		m.Loss = nil
	}
	if config.Bandwidth == nil {
		m.Bandwidth = nil
	}
	if config.Liveness == nil {
		m.Liveness = 0
	}
	return m
}

// trouble returns why the closed loop should move an LSP, or nothing. For delay
// it goes by the average's flag, since one late probe sets that of the maximum.
func (l *lsp) trouble() events.RerouteReason {
	delay, loss := l.latest.Delay, l.latest.Loss
	switch {
	case l.state == pcep.LSPGoingUp: // its PCC has yet to decide whether to keep it
		return ""
	case l.latest.Liveness == pm.LivenessDown:
		return events.ForLiveness
	case delay != nil && slices.ContainsFunc(delay.Modes, func(s pm.DelayStats) bool { return s.Avg.Anomaly }),
		loss != nil && (loss.Tx.Anomaly || loss.Rx.Anomaly):
		return events.ForAnomaly
	case l.slo != nil && l.slo.verdict.State == events.SLOBroken:
		return events.ForSLO
	}
	return ""
}
