package oracle

import (
	"errors"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
)

// livenessSlack is the most by which a reply may miss its window, from docs/measurements.md.
const livenessSlack = 50 * time.Millisecond

// verdictTime returns how long after the last probe of a window the head-end can call the LSP Down.
func (m *measurement) verdictTime(t time.Duration) time.Duration {
	return max(m.longestRoundTrip(t), m.Transmit) + livenessSlack + delivery
}

// mayGoDown reports whether an interval's worth of probes can have gone unanswered, for a verdict in a period.
// The last of those probes need not be lost, since they may only be slower than the ones before.
func (m *measurement) mayGoDown(p period) bool {
	lost := m.Interval - (m.longestRoundTrip(p.to) - livenessSlack + m.Transmit).Truncate(m.Transmit)
	for t := p.to; t >= p.from-m.verdictTime(p.to)-(m.Interval-lost); t -= m.Transmit {
		// A silence ends with a probe that was answered, unless it reaches back to the beginning.
		if silence := m.silence(t, lost+m.Transmit); silence > lost || silence == lost && t-silence <= m.possible.from {
			return true
		}
	}
	return false
}

func (m *measurement) checkLiveness(l events.Liveness, made period) (finding, error) {
	switch c := m.during(period{made.from - m.longestRoundTrip(made.to), made.to}); {
	case l.State == pm.LivenessUp && c.roundTrip.loss.least == 1:
		return finding{}, errors.New("no probe can have returned")
	case l.State == pm.LivenessDown && !m.mayGoDown(made):
		return finding{}, errors.New("a probe must have returned within the interval")
	case l.State != pm.LivenessUp && l.State != pm.LivenessDown:
		return finding{}, errors.New("nothing keeps the probes from being sent")
	default:
		return finding{steady: !c.changing}, nil
	}
}

// stateAt returns the state that the PCE must have been told by t, or 0 if it can be either.
func (m *measurement) stateAt(t time.Duration) pm.LivenessState {
	flight := m.longestRoundTrip(t)
	if from := t - m.verdictTime(t) - m.Interval - flight; from >= m.certain.from && m.during(period{from, t}).roundTrip.loss.least == 1 {
		return pm.LivenessDown
	}
	left := t - flight - delivery
	if answered := left - m.silence(left, m.Interval+m.Transmit); answered > m.certain.from && !m.mayGoDown(period{answered, t}) {
		return pm.LivenessUp
	}
	return 0
}

// checkStates compares the PCE's idea of the LSP's liveness with the oracle's, at each transmit interval of a period.
// The state that was told before may be that of an earlier path, since only changes are reported.
func (m *measurement) checkStates(p period, told []events.Event) error {
	var state pm.LivenessState
	for t := p.from; t <= p.to; t += m.Transmit {
		for ; len(told) > 0 && told[0].T <= t; told = told[1:] {
			state = told[0].Body.(events.Liveness).State
		}
		if want := m.stateAt(t); want != 0 && state != want {
			return fmt.Errorf("by %v the PCE should have been told that it is %v", t.Round(time.Millisecond), want)
		}
	}
	return nil
}
