package pcc

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// overlay returns base with each feature that top has replaced.
func overlay(base, top pm.Config) pm.Config {
	base.Delay, base.Bandwidth = cmp.Or(top.Delay, base.Delay), cmp.Or(top.Bandwidth, base.Bandwidth)
	base.Liveness = cmp.Or(top.Liveness, base.Liveness)
	if top.Loss != nil {
		base.Loss, base.LossLimit = top.Loss, top.LossLimit
	}
	return base
}

// revise returns current with each feature that differs between shown and asked
// taken from asked. Whoever sends back what it was shown thus changes nothing,
// even if it was not shown everything, or the wire rounded the values.
func revise(current, shown, asked pm.Config) pm.Config {
	return pm.Config{
		Delay:     revised(current.Delay, shown.Delay, asked.Delay),
		Loss:      revised(current.Loss, shown.Loss, asked.Loss),
		Bandwidth: revised(current.Bandwidth, shown.Bandwidth, asked.Bandwidth),
		Liveness:  revised(current.Liveness, shown.Liveness, asked.Liveness),
		LossLimit: *revised(&current.LossLimit, &shown.LossLimit, &asked.LossLimit),
	}
}

func revised[T comparable](current, shown, asked *T) *T {
	if shown == asked || shown != nil && asked != nil && *shown == *asked {
		return current
	}
	return asked
}

// within returns the part of a report that config asks for.
func within(config pm.Config, r pm.Report) pm.Report {
	var kept pm.Report
	if config.Delay != nil && r.Delay != nil {
		kept.Delay = r.Delay
		unwanted := func(s pm.DelayStats) bool { return s.Mode&config.Delay.Modes == 0 }
		if slices.ContainsFunc(r.Delay.Modes, unwanted) {
			kept.Delay = &pm.DelayReport{Status: r.Delay.Status, Modes: slices.DeleteFunc(slices.Clone(r.Delay.Modes), unwanted)}
		}
	}
	if config.Loss != nil && r.Loss != nil {
		kept.Loss = new(*r.Loss)
		if config.Loss.Modes&pm.TwoWay == 0 {
			kept.Loss.Rx, kept.Loss.RxLost = pm.Reading[units.Ratio]{}, nil
		}
	}
	if config.Bandwidth != nil {
		kept.Bandwidth = r.Bandwidth
	}
	if config.Liveness != nil {
		kept.Liveness = r.Liveness
	}
	return kept
}

// hasBound reports whether a new LSP can be judged: it carries no data yet, so bandwidth says nothing.
func hasBound(config pm.Config) bool {
	return bounded(config.Delay) || bounded(config.Loss)
}

func bounded[V pm.Value](a *pm.Attributes[V]) bool { return a != nil && a.Upper != 0 }
