package lspdb

import (
	"cmp"
	"reflect"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/history"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// SLOWatch judges an LSP by its own reports on its present path (section 3.2 of the precision metric draft).
type SLOWatch struct {
	Verdict events.SLO // the zero value until an interval has been observed

	slo     te.Precision
	history *history.History
}

// WatchSLO follows the LSP's precision constraint. Another constraint begins another history.
func (l *LSP) WatchSLO() {
	var slo *te.Precision
	if len(l.Attributes.Precision) > 0 {
		slo = &l.Attributes.Precision[0].Precision
	} else if l.Intent != nil {
		slo = l.Intent.Precision
	}
	switch {
	case slo == nil || slo.Validate() != nil:
		l.SLO = nil
	case l.SLO == nil || !reflect.DeepEqual(l.SLO.slo, *slo):
		l.SLO = &SLOWatch{slo: *slo, history: history.New(slo.Interval, int(slo.Period))}
	}
}

// memory returns the most bytes that the history can come to.
func (w *SLOWatch) memory() int {
	if w == nil {
		return 0
	}
	return (int(w.slo.Period) + 1) * history.MaxBucketSize
}

// Add records a report that came at now, and brings the Verdict up to date.
func (w *SLOWatch) Add(now time.Time, m pm.Report, config pm.Config) {
	var sample history.Sample
	var schedule pm.Schedule
	switch {
	case w.slo.Metric == te.Loss && m.Loss != nil && config.Loss != nil:
		schedule = config.Loss.Schedule
		sample.Loss = lossSample(m.Loss)
	case w.slo.Metric == te.Delay && m.Delay != nil && config.Delay != nil:
		schedule = config.Delay.Schedule
		sample.Delay = delaySample(m.Delay, schedule)
	case w.slo.Metric == te.Jitter && m.Delay != nil && config.Delay != nil:
		schedule = config.Delay.Schedule
		sample.Jitter = jitterSample(m.Delay)
	default:
		return
	}
	length := max(0, min(schedule.Interval, w.slo.Interval))
	w.history.Add(0, now.Add(-length), length, sample)
	v := w.Assess(&w.slo)
	if v.Intervals == 0 {
		return
	}
	w.Verdict = events.SLO{
		State: events.SLOBroken, VIR: speaker.Percent(v.VIR), SVIR: speaker.Percent(v.SVIR), Intervals: v.Intervals,
	}
	if v.Met {
		w.Verdict.State = events.SLOMet
	}
}

// Assess judges the history by an SLO. The verdict has no intervals if w is nil,
// or if the history is of another metric or cannot be cut into the SLO's intervals.
func (w *SLOWatch) Assess(slo *te.Precision) history.Verdict {
	if w == nil || slo.Metric != w.slo.Metric || slo.Interval%w.slo.Interval != 0 {
		return history.Verdict{}
	}
	return w.history.Judge(slo, nil).Assess(0)
}

// Judge reports whether the history shows that the LSP keeps all the SLOs, or that it breaks one. w may be nil.
func (w *SLOWatch) Judge(slos []*te.Precision) (keepsAll, breaksOne bool) {
	keepsAll = len(slos) > 0
	for _, slo := range slos {
		v := w.Assess(slo)
		keepsAll = keepsAll && v.Intervals > 0 && v.Met
		breaksOne = breaksOne || v.Intervals > 0 && !v.Met
	}
	return keepsAll, breaksOne
}

func jitterSample(r *pm.DelayReport) history.Distribution {
	if len(r.Modes) == 0 || !r.Modes[0].Variation.Present {
		return nil
	}
	return history.Constant(float64(r.Modes[0].Variation.Value))
}

func lossSample(r *pm.LossReport) history.Distribution {
	switch {
	case r.Tx.Present:
		return history.Constant(history.LossValue(r.Tx.Value))
	case r.Status == pm.Failed:
		return history.Constant(history.LossValue(1))
	}
	return nil
}

// delaySample stands for an interval's probes by what a report tells of them:
// one at the maximum, and the rest at the average. Without a one-way delay it halves the round trip.
func delaySample(r *pm.DelayReport, s pm.Schedule) history.Distribution {
	var best *pm.DelayStats
	for i := range r.Modes {
		if stats := &r.Modes[i]; stats.Avg.Present && (best == nil || stats.Mode < best.Mode) {
			best = stats
		}
	}
	if best == nil {
		return nil
	}
	average, highest := float64(best.Avg.Value), float64(max(best.Avg.Value, best.Max.Value))
	if best.Mode != pm.OneWay {
		average, highest = average/2, highest/2
	}
	probes := float64(s.Interval / cmp.Or(s.Transmit, time.Second))
	return history.NewDistribution(
		history.Bin{Value: average, Weight: probes - 1},
		history.Bin{Value: highest, Weight: 1},
	)
}
