package speaker

import (
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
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
