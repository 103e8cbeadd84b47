package pce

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

// sloWatch judges an LSP by its own reports on its present path (section 3.2 of the precision metric draft).
type sloWatch struct {
	slo     te.Precision
	history *history.History
	verdict events.SLO // the zero value until there is one
}

// watchSLO follows the LSP's precision constraint. Another constraint begins another history.
func (l *lsp) watchSLO() {
	var slo *te.Precision
	if len(l.attributes.Precision) > 0 {
		slo = &l.attributes.Precision[0].Precision
	} else if l.intent != nil {
		slo = l.intent.Precision
	}
	switch {
	case slo == nil || slo.Validate() != nil:
		l.slo = nil
	case l.slo == nil || !reflect.DeepEqual(l.slo.slo, *slo):
		l.slo = &sloWatch{slo: *slo, history: history.New(slo.Interval, int(slo.Period))}
	}
}

// memory is the most that the history can come to.
func (w *sloWatch) memory() int {
	if w == nil {
		return 0
	}
	return (int(w.slo.Period) + 1) * history.MaxBucketSize
}

// add records a report, and returns the verdict and whether its state is new.
func (w *sloWatch) add(m pm.Report, config pm.Config) (events.SLO, bool) {
	var sample history.Sample
	var schedule pm.Schedule
	switch {
	case w.slo.Metric == te.Loss && m.Loss != nil && config.Loss != nil:
		schedule, sample.Loss = config.Loss.Schedule, lossSample(m.Loss)
	case w.slo.Metric == te.Delay && m.Delay != nil && config.Delay != nil:
		schedule = config.Delay.Schedule
		sample.Delay = delaySample(m.Delay, schedule)
	case w.slo.Metric == te.Jitter && m.Delay != nil && config.Delay != nil:
		if schedule = config.Delay.Schedule; len(m.Delay.Modes) > 0 && m.Delay.Modes[0].Variation.Present {
			sample.Jitter = history.Constant(float64(m.Delay.Modes[0].Variation.Value))
		}
	default:
		return w.verdict, false
	}
	length := max(0, min(schedule.Interval, w.slo.Interval))
	w.history.Add(0, time.Now().Add(-length), length, sample)
	v := w.assess(&w.slo)
	if v.Intervals == 0 {
		return w.verdict, false
	}
	before := w.verdict.State
	w.verdict = events.SLO{State: events.SLOBroken, VIR: speaker.Percent(v.VIR), SVIR: speaker.Percent(v.SVIR), Intervals: v.Intervals}
	if v.Met {
		w.verdict.State = events.SLOMet
	}
	return w.verdict, w.verdict.State != before
}

// assess observes no interval for an SLO that the history cannot speak to.
func (w *sloWatch) assess(slo *te.Precision) history.Verdict {
	if w == nil || slo.Metric != w.slo.Metric || slo.Interval%w.slo.Interval != 0 {
		return history.Verdict{}
	}
	return w.history.Judge(slo, nil).Assess(0)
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
	return history.NewDistribution(history.Bin{Value: average, Weight: probes - 1}, history.Bin{Value: highest, Weight: 1})
}
