package stats

import (
	"cmp"

	"github.com/pceplab/pceplab/pm"
)

// watch applies the triggers to one value.
type watch[V pm.Value] struct {
	reported V
	known    bool // there has been a report
	anomaly  bool
}

// updateAnomaly sets or clears the anomaly flag, and returns whether it changed (draft-gandhi-pce-pm, section 4.8).
func (w *watch[V]) updateAnomaly(t pm.Triggers[V], v V) bool {
	was := w.anomaly
	switch {
	case t.Upper == 0 || v < cmp.Or(t.Lower, t.Upper):
		w.anomaly = false
	case v > t.Upper:
		w.anomaly = true
	}
	return w.anomaly != was
}

// beyondThreshold reports whether v differs from the last report by more than a
// threshold (draft-gandhi-pce-pm, section 3.1).
// Where no minimum keeps noise out, a percentage is of scale if that is larger.
func (w *watch[V]) beyondThreshold(t pm.Triggers[V], v, scale V) bool {
	if !w.known {
		return t.Threshold != 0 || t.Percent != 0
	}
	change := max(v-w.reported, w.reported-v)
	if t.Threshold != 0 && change > t.Threshold {
		return true
	}
	base := w.reported
	if t.Minimum == 0 {
		base = max(base, scale)
	}
	return t.Percent != 0 && float64(change)*100 > float64(base)*float64(t.Percent) && change >= t.Minimum
}
