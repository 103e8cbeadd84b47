package speaker

import (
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
