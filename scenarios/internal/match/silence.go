package match

import (
	"cmp"
	"math"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
)

// Triggers is pm.Triggers in the units of conditions. A zero field is not set.
type Triggers struct{ Threshold, Percent, Minimum, Upper, Lower float64 }

// TriggersOf converts the triggers of one feature.
func TriggersOf[V pm.Value](t pm.Triggers[V]) Triggers {
	number := func(v V) float64 {
		_, x := Measure(v)
		return x
	}
	return Triggers{number(t.Threshold), float64(t.Percent), number(t.Minimum), number(t.Upper), number(t.Lower)}
}

// silentRange returns the values that trigger no report after some that were reported, of which there may be none.
func (t Triggers) silentRange(reported []float64) reading {
	r := reading{high: math.Inf(1)}
	last := slices.Max(append(reported, 0))
	if t.Upper > 0 && last < cmp.Or(t.Lower, t.Upper) {
		r.high = t.Upper
	} else if t.Upper > 0 && last > t.Upper {
		r.low = cmp.Or(t.Lower, t.Upper)
	}
	within := func(change float64) { r.low, r.high = max(r.low, last-change), min(r.high, last+change) }
	if t.Threshold > 0 && len(reported) > 0 {
		within(t.Threshold)
	}
	if t.Percent > 0 && len(reported) > 0 {
		within(max(last*t.Percent/100, t.Minimum))
	}
	return r
}

// WouldTrigger reports whether a measurement could not come to match without
// triggering a report. last is the latest report, or a blank one if there has been none.
func (f *Filter) WouldTrigger(last events.Event, t Triggers) bool {
	return slices.ContainsFunc(f.terms, func(term boundTerm) bool {
		field, c := term.field, term.condition
		switch {
		case field.selects() || field.Unit == Count || f.judge(term, last).Fit == Yes:
			return false
		case field.flagged() != "":
			return t.Upper > 0
		case field.Unit == Text || c.test == absent:
			return true // every change of status is reported
		}
		members, _ := field.members(last)
		var reported []float64
		for _, member := range members {
			reported = append(reported, field.number(member))
		}
		found := c.judgeReading(field, last, t.silentRange(reported), f.tolerance, f.setting(last))
		if c.negated {
			found = found.not()
		}
		return found.Fit == No
	})
}
