// Package alarm finds, in an LSP's stream of measurements, the moments that
// call for an action. A head-end and the NMS use the same rule.
package alarm

import (
	"cmp"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// Set is the alarms of one LSP. In the zero value none is raised.
type Set struct {
	delay                     pm.Mode // the modes whose average is anomalous
	loss, bandwidth, liveness bool
}

// Raise takes a measurement, and reports whether it raises an alarm that was not raised.
// A measurement that has no values leaves its alarm as it is.
func (s *Set) Raise(measurement events.Body, config pm.Config) (events.ActionCause, bool) {
	before := *s
	switch m := measurement.(type) {
	case events.Delay:
		if m.Anomaly {
			s.delay |= m.Mode
		} else if m.Avg != nil {
			s.delay &^= m.Mode
		}
		return events.ByDelay, before.delay == 0 && s.delay != 0
	case events.Loss:
		if m.Tx != nil || m.Rx != nil {
			s.loss = m.Anomaly
		}
		return events.ByLoss, !before.loss && s.loss
	case events.Bandwidth:
		// The BANDWIDTH object has no anomaly flag, so the bounds are applied here.
		if bounds := config.Bandwidth; bounds != nil && bounds.Upper != 0 && len(m.Samples) > 0 {
			last := units.Rate(m.Samples[len(m.Samples)-1])
			s.bandwidth = last > bounds.Upper || s.bandwidth && last >= cmp.Or(bounds.Lower, bounds.Upper)
		}
		return events.ByBandwidth, !before.bandwidth && s.bandwidth
	case events.Liveness:
		s.liveness = m.State == pm.LivenessDown
		return events.ByLiveness, !before.liveness && s.liveness
	}
	return "", false
}
