package stats

import (
	"time"

	"github.com/pceplab/pceplab/pm"
)

// maxValues is the most values that a feature has, which is delay in every mode.
const maxValues = len(delayModes) * valuesPerMode

// values is what a tally amounts to. Each quantity has a fixed place.
type values[V pm.Value] struct {
	status   pm.Status
	urgent   bool // triggers a report by itself
	readings [maxValues]pm.Reading[V]
	// scales holds, for a reading that is a small part of another, that other's value.
	scales [maxValues]V
}

func present[V pm.Value](v V) pm.Reading[V] { return pm.Reading[V]{Value: v, Present: true} }

func (v *values[V]) saturate(limit V) {
	for i := range v.readings {
		v.readings[i].Value = min(v.readings[i].Value, limit)
	}
}

// Tally is what one or more intervals of a feature add up to: Delays, Losses or Samples.
type Tally[T any, V pm.Value] interface {
	add(T) T
	peak(T) T // keeps the larger of each value
	values() values[V]
	report(values[V]) pm.Report
}

// Outcome is what the end of a measurement interval leads to. Reports that are not due are empty.
type Outcome struct {
	Measured            pm.Report
	Periodic, Triggered pm.Report // to be sent in this order
}

// Series is the schedule and the triggers of one feature of one LSP. The zero
// value is ready for Restart.
type Series[T Tally[T, V], V pm.Value] struct {
	// Maxima has a periodic report carry the largest of its intervals' values, and not their sum or average.
	Maxima bool

	attributes pm.Attributes[V]
	due        time.Duration // the end of the report interval
	window     T             // the report interval so far
	intervals  int           // in window

	fault   pm.Status // the last status, or 0 if it was Active or there was none
	fresh   bool      // no interval has ended since Restart
	watches [maxValues]watch[V]
	latest  pm.Report
}

// Restart begins new statistics and a new schedule. What the PCE was last told
// stays, so that it hears when an anomaly or a failure is over.
func (s *Series[T, V]) Restart(a pm.Attributes[V]) {
	var none T
	if a.Modes != s.attributes.Modes {
		s.latest = pm.Report{}
	}
	s.attributes, s.due, s.window, s.intervals = a, a.Report, none, 0
	s.fresh = true
}

// Latest returns the values of the last interval.
func (s *Series[T, V]) Latest() pm.Report { return s.latest }

// Close takes the tally of the interval that ends at end, counted from Restart.
func (s *Series[T, V]) Close(tally T, end time.Duration) Outcome {
	var none T
	before, v := s.watches, tally.values()
	triggered := s.observe(v)
	s.latest = tally.report(flag(v, &s.watches))
	out := Outcome{Measured: s.latest}

	if every := s.attributes.Report; every > 0 {
		if s.Maxima {
			s.window = s.window.peak(tally)
		} else {
			s.window = s.window.add(tally)
		}
		s.intervals++
		if end >= s.due {
			// The window's average could hide the interval that triggered, so the interval
			// gets a report of its own, unless it is the only one in the window.
			triggered = triggered && s.intervals > 1
			w := s.window.values()
			if triggered {
				w = flag(w, &before)
			} else {
				w = flag(w, &s.watches)
				w.status = v.status
			}
			out.Periodic = s.send(s.window, w)
			s.due, s.window, s.intervals = end.Truncate(every)+every, none, 0
		}
	}
	if triggered {
		out.Triggered = s.send(tally, flag(v, &s.watches))
	}
	return out
}

// observe updates the status and the anomaly flags from an interval's values, and
// returns whether they trigger a report.
func (s *Series[T, V]) observe(interval values[V]) bool {
	fault := interval.status
	if fault == pm.Active {
		fault = 0
	}
	// A fault or an anomaly that outlasts a restart is reported again, since it is now the new path's.
	triggered := fault != s.fault || interval.urgent || s.fresh && fault != 0
	s.fault = fault
	for i, r := range interval.readings {
		if w := &s.watches[i]; r.Present {
			flagChanged := w.updateAnomaly(s.attributes.Triggers, r.Value)
			beyondThreshold := w.beyondThreshold(s.attributes.Triggers, r.Value, interval.scales[i])
			triggered = triggered || flagChanged || beyondThreshold || s.fresh && w.anomaly
		}
	}
	s.fresh = false
	return triggered
}

func (s *Series[T, V]) send(tally T, v values[V]) pm.Report {
	for i, r := range v.readings {
		if r.Present {
			s.watches[i].reported, s.watches[i].known = r.Value, true
		}
	}
	return tally.report(v)
}

func flag[V pm.Value](v values[V], watches *[maxValues]watch[V]) values[V] {
	for i := range v.readings {
		v.readings[i].Anomaly = v.readings[i].Present && watches[i].anomaly
	}
	return v
}
