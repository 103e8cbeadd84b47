package oracle

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
)

// delayUnit is the resolution of a delay on the wire, in microseconds.
const delayUnit = 1

func (m *measurement) checkDelay(d events.Delay, made period) (finding, error) {
	window := m.window(made)
	c := m.during(window)
	switch err := m.checkStatus(d.Status, c); {
	case err != nil:
		return finding{}, err
	case d.Mode&m.Modes == 0:
		return finding{}, fmt.Errorf("the modes are %v", m.Modes.Each())
	case d.Anomaly || d.MinAnomaly || d.MaxAnomaly || d.VariationAnomaly:
		return finding{}, errors.New("no upper bound is set, so nothing is an anomaly")
	case d.Status == pm.Failed && d.Avg == nil && d.Min == nil && d.Max == nil && d.Variation == nil:
		return finding{}, nil
	case d.Status == pm.Failed || d.Avg == nil || d.Min == nil || d.Max == nil:
		return finding{}, errors.New("an active report has an average and extremes, and a failed one has no values")
	}
	w := c.of(d.Mode)
	possible := w.delay.widened(delayUnit)
	least, most, average := float64(*d.Min), float64(*d.Max), float64(*d.Avg)
	err := errors.Join(within("min", least, possible), within("max", most, possible), within("avg", average, bounds{least, most}))

	answered := 1.0 // at least
	if c.roundTrip.loss.most == 0 {
		answered = m.probes(m.Interval)
		err = errors.Join(err, checkSpread(d, w, answered, m.probes(m.Report)))
	}
	if d.Variation != nil {
		samples := m.during(m.sinceReply(window)).of(d.Mode).delay.widened(delayUnit)
		err = errors.Join(err, within("variation", float64(*d.Variation), bounds{delayUnit, samples.most - samples.least}))
	}
	found := mean{average: average, expected: w.mean.widened(delayUnit), variance: w.variance / answered}
	return finding{steady: !c.changing, means: map[string]mean{d.Mode.String(): found}}, err
}

// of returns the way whose delay a mode measures.
func (c conditions) of(mode pm.Mode) way {
	if mode == pm.OneWay {
		return c.forward
	}
	return c.roundTrip
}

// checkSpread requires the jitter to show in a report of so many answered probes, at least and at most.
func checkSpread(d events.Delay, w way, fewest, most float64) error {
	spread := float64(*d.Max - *d.Min)
	switch {
	case spread+delayUnit < narrowest(w.widest, fewest):
		return fmt.Errorf("the extremes are too close for a jitter of ±%.0f µs", w.widest/2)
	case d.Variation == nil:
		return errors.New("consecutive probes were answered, so there should be a variation")
	case float64(*d.Variation+delayUnit)*most < spread-delayUnit:
		return errors.New("the variation is too small to lead from the one extreme to the other")
	}
	return nil
}
