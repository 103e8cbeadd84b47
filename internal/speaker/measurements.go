package speaker

import (
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// Measurements are an LSP's latest values as a status shows them. A nil feature has none.
type Measurements struct {
	Delay     []events.Delay
	Loss      *events.Loss
	Bandwidth *events.Bandwidth
	Liveness  *events.Liveness
}

// MeasurementsOf sorts the events of a report by feature.
func MeasurementsOf(report pm.Report, config pm.Config) Measurements {
	var m Measurements
	for _, body := range events.FromReport(report, config) {
		switch body := body.(type) {
		case events.Delay:
			m.Delay = append(m.Delay, body)
		case events.Loss:
			m.Loss = &body
		case events.Bandwidth:
			m.Bandwidth = &body
		case events.Liveness:
			m.Liveness = &body
		}
	}
	return m
}

// HasMeasurements reports whether a report has any, of its LSP or of a segment list.
func HasMeasurements(r *pcep.Report) bool {
	return !r.Measured.Empty() || slices.ContainsFunc(r.Lists, func(list pcep.SegmentList) bool { return !list.Measured.Empty() })
}

// MeasurementEvents is events.FromReport for one segment list, or with id 0 for a whole LSP.
func MeasurementEvents(report pm.Report, config pm.Config, id te.PathID) []events.Body {
	bodies := events.FromReport(report, config)
	if id == 0 {
		return bodies
	}
	for i, body := range bodies {
		switch body := body.(type) {
		case events.Delay:
			body.PathID = id
			bodies[i] = body
		case events.Loss:
			body.PathID = id
			bodies[i] = body
		case events.Bandwidth:
			body.PathID = id
			bodies[i] = body
		case events.Liveness:
			body.PathID = id
			bodies[i] = body
		}
	}
	return bodies
}

// Series tells apart the events about one LSP that do not follow on from each other.
type Series struct {
	Kind   events.Kind
	Mode   pm.Mode   // of a delay
	PathID te.PathID // 0 for the whole LSP
}

// SeriesOf returns the series that an event belongs to.
func SeriesOf(body events.Body) Series {
	s := Series{Kind: body.Kind()}
	switch body := body.(type) {
	case events.Delay:
		s.Mode, s.PathID = body.Mode, body.PathID
	case events.Loss:
		s.PathID = body.PathID
	case events.Bandwidth:
		s.PathID = body.PathID
	case events.Liveness:
		s.PathID = body.PathID
	case events.SegmentList:
		s.PathID = body.PathID
	}
	return s
}

// RerouteReason returns what in an LSP's latest measurements calls for another path, or "".
// For delay it goes by the average's anomaly flag, since one late probe sets the maximum's.
func RerouteReason(latest pm.Report) events.RerouteReason {
	delay, loss := latest.Delay, latest.Loss
	anomalous := func(s pm.DelayStats) bool { return s.Avg.Anomaly }
	switch {
	case latest.Liveness == pm.LivenessDown:
		return events.ForLiveness
	case delay != nil && slices.ContainsFunc(delay.Modes, anomalous):
		return events.ForAnomaly
	case loss != nil && (loss.Tx.Anomaly || loss.Rx.Anomaly):
		return events.ForAnomaly
	}
	return ""
}
