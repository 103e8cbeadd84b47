package pce

import (
	"cmp"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// This file takes the measurements of a state report, which are those of the LSP
// or of each of its segment lists (draft-gandhi-pce-pm, section 9.2).

// admitMeasurements counts a report's measurements, and takes them out of it
// while the PCE is overwhelmed (draft-gandhi-pce-pm, section 10.1).
func (h reportHandler) admitMeasurements(r *pcep.Report) {
	if !speaker.HasMeasurements(r) {
		return
	}
	h.counters.Measurements.addReport(r.Measured)
	for i := range r.Lists {
		h.counters.Measurements.addReport(r.Lists[i].Measured)
	}
	admitted := h.server.monitor.Admit()
	if admitted {
		return
	}
	h.counters.Ignored++
	r.Measured = pm.Report{}
	for i := range r.Lists {
		r.Lists[i].Measured = pm.Report{}
	}
}

// measurementFault returns the error for a report that uses a capability which either Open left out, or 0.
func (h reportHandler) measurementFault(r *pcep.Report) pcep.ErrorCode {
	codec := h.server.codec
	code := cmp.Or(codec.CheckConfig(h.common, r.Measure), codec.CheckReport(h.common, r.Measured))
	for i := range r.Lists {
		code = cmp.Or(code, codec.CheckReport(h.common, r.Lists[i].Measured))
	}
	return code
}

// recordMeasurements stores the measurements of a report that has been applied.
func (h reportHandler) recordMeasurements(l *lspdb.LSP, r *pcep.Report) {
	if !speaker.HasMeasurements(r) {
		return
	}
	if l.OverLimit {
		h.counters.Ignored++
		return
	}
	l.Record(r.Measured)
	h.judge(l, 0, r.Measured)
	for i := range r.Lists {
		list, measured := &l.Lists[i], r.Lists[i].Measured
		list.Record(measured)
		if !list.Reverse && !l.IsMultipath() {
			l.Record(measured)
		}
		h.judge(l, list.ID, measured)
	}
	if h.server.settings.Reroute != nil && l.RerouteReason() != "" {
		h.schedule(l.Key())
	}
}

// judge emits the measurements of one path, and holds them against the LSP's SLO.
func (h reportHandler) judge(l *lspdb.LSP, id te.PathID, m pm.Report) {
	if h.server.config.Events != nil && h.tap == nil {
		for _, body := range speaker.MeasurementEvents(m, l.Attributes.Measure, id) {
			h.emit(l.Name, body)
		}
	}
	if l.SLO == nil {
		return
	}
	before := l.SLO.Verdict.State
	l.SLO.Add(time.Now(), m, l.Attributes.Measure)
	if l.SLO.Verdict.State != before {
		h.emit(l.Name, l.SLO.Verdict)
	}
}
