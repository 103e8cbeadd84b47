package oracle

import (
	"math"
	"slices"
	"time"

	"github.com/pceplab/pceplab/e2e/property/internal/plan"
	"github.com/pceplab/pceplab/pm"
)

// When an unanswered probe is given up, from docs/measurements.md.
const (
	afterLaterReply = 250 * time.Millisecond // beside twice the longest round trip
	delayThreshold  = 2 * time.Second
	lossThreshold   = 5 * time.Second
)

// measurement is one feature of one LSP, for as long as its statistics carry on.
type measurement struct {
	pm.Schedule
	lsp      plan.LSP
	feature  pm.Feature
	possible period // in which it may be running
	certain  period // in which it must be
	spans    []span // in order; neighbours overlap while a step is taken
}

// span is a time in which an LSP's packets may meet some conditions.
type span struct {
	period
	conditions
}

// continues reports whether m is an earlier measurement that no step has started anew.
func (m *measurement) continues(earlier *measurement) bool {
	return m.lsp.Name == earlier.lsp.Name && m.feature == earlier.feature && m.Schedule == earlier.Schedule &&
		m.lsp.Restarts == earlier.lsp.Restarts && slices.Equal(m.lsp.Path, earlier.lsp.Path)
}

// during returns all that packets can meet in a period, or at the nearest time at which the measurement runs.
func (m *measurement) during(p period) conditions {
	p = period{min(p.from, m.possible.to), max(p.to, m.possible.from)}
	i := 0
	for m.spans[i].to < p.from {
		i++
	}
	c := m.spans[i].conditions
	for i++; i < len(m.spans) && m.spans[i].from <= p.to; i++ {
		c = c.hull(m.spans[i].conditions)
	}
	return c
}

// longestRoundTrip returns a time that no round trip has exceeded until t.
func (m *measurement) longestRoundTrip(t time.Duration) time.Duration {
	var out, back float64
	for i := range m.spans {
		if s := &m.spans[i]; i == 0 || s.from <= t {
			out, back = max(out, s.forward.delay.most), max(back, s.reverse.delay.most)
		}
	}
	return time.Duration(math.Ceil(out+back)) * time.Microsecond
}

// silence returns a time so long that some probe which left within it, before t, has been answered.
// It stops at the measurement's beginning, and at limit.
func (m *measurement) silence(t, limit time.Duration) (length time.Duration) {
	flight := m.longestRoundTrip(t)
	for allLost := 1.0; allLost >= falseAlarm && length < limit && t-length > m.possible.from; length += m.Transmit {
		allLost *= m.during(period{t - length - m.Transmit, t - length + flight}).roundTrip.loss.most
	}
	return length
}

// lag returns how long before a report that arrives at t the last probe of its interval can have left.
func (m *measurement) lag(t time.Duration) time.Duration {
	if m.feature == pm.Bandwidth {
		return delivery
	}
	flight := m.longestRoundTrip(t)
	patience := afterLaterReply + 2*flight + m.Transmit + delivery // A verdict may wait for the next probe.
	if m.during(period{t - patience - m.Transmit, t}).roundTrip.loss.most == 0 {
		return flight + delivery
	}
	threshold := lossThreshold
	if m.feature == pm.Delay {
		threshold = delayThreshold
	}
	return patience + m.silence(t-patience, threshold)
}

// window returns when the packets of a report that was made in a period can have been on their way.
func (m *measurement) window(made period) period {
	return period{made.from - m.lag(made.from) - m.Report, made.to}
}

// sinceReply takes a window back to the last answered probe before it.
// Variation, direct loss and the direction of a loss are all worked out from that probe on.
func (m *measurement) sinceReply(window period) period {
	return period{window.from - m.silence(window.from, window.from) - m.longestRoundTrip(window.to), window.to}
}

// probes returns how many probes leave in a length of time.
func (m *measurement) probes(length time.Duration) float64 { return float64(length / m.Transmit) }

// mayFail reports whether all the probes of an interval can be lost.
func (m *measurement) mayFail(c conditions) bool {
	return math.Pow(c.roundTrip.loss.most, m.probes(m.Interval)) >= falseAlarm
}
