// Package pmreport has the rules for trimming and combining measurement reports,
// which the meter, the PCC and the PCE all follow.
package pmreport

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// Within returns the features and modes of a report that config asks for. The
// result shares memory with r, which is not changed.
func Within(config pm.Config, r pm.Report) pm.Report {
	var kept pm.Report
	if config.Delay != nil && r.Delay != nil {
		kept.Delay = delayWithin(config.Delay.Modes, r.Delay)
	}
	if config.Loss != nil && r.Loss != nil {
		kept.Loss = lossWithin(config.Loss.Modes, r.Loss)
	}
	if config.Bandwidth != nil {
		kept.Bandwidth = r.Bandwidth
	}
	if config.Liveness != nil {
		kept.Liveness = r.Liveness
	}
	return kept
}

func delayWithin(modes pm.Mode, r *pm.DelayReport) *pm.DelayReport {
	unwanted := func(s pm.DelayStats) bool { return s.Mode&modes == 0 }
	if !slices.ContainsFunc(r.Modes, unwanted) {
		return r
	}
	return &pm.DelayReport{Status: r.Status, Modes: slices.DeleteFunc(slices.Clone(r.Modes), unwanted)}
}

// lossWithin leaves out the loss from tail to head unless two-way loss is measured.
func lossWithin(modes pm.Mode, r *pm.LossReport) *pm.LossReport {
	if modes&pm.TwoWay != 0 || !r.Rx.Present && r.RxLost == nil {
		return r
	}
	oneWay := *r
	oneWay.Rx, oneWay.RxLost = pm.Reading[units.Ratio]{}, nil
	return &oneWay
}

// Latest returns each feature from newer, or from older if newer lacks it.
func Latest(older, newer pm.Report) pm.Report {
	return pm.Report{
		Delay:     cmp.Or(newer.Delay, older.Delay),
		Loss:      cmp.Or(newer.Loss, older.Loss),
		Bandwidth: cmp.Or(newer.Bandwidth, older.Bandwidth),
		Liveness:  cmp.Or(newer.Liveness, older.Liveness),
	}
}
