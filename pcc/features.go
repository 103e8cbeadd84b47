package pcc

import (
	"cmp"
	"errors"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// overlay returns the features of top, and those of base that top lacks.
func overlay(base, top pm.Config) pm.Config {
	base.Delay = cmp.Or(top.Delay, base.Delay)
	base.Bandwidth = cmp.Or(top.Bandwidth, base.Bandwidth)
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

// hasBound reports whether config has an upper bound that a new LSP can be judged
// by. A bound on bandwidth does not count, since a new LSP carries no data yet.
func hasBound(config pm.Config) bool {
	return isBounded(config.Delay) || isBounded(config.Loss)
}

func isBounded[V pm.Value](a *pm.Attributes[V]) bool { return a != nil && a.Upper != 0 }

// checkMeasure refuses attributes that the draft forbids, or that the data plane cannot carry.
func checkMeasure(config pm.Config, dataplane te.Dataplane) error {
	needsLabels := config.Delay != nil && config.Delay.Protocol == pm.MPLSPM ||
		config.Loss != nil && config.Loss.Protocol == pm.MPLSPM ||
		config.Liveness != nil && config.Liveness.Protocol == pm.MPLSPM
	if needsLabels && dataplane == te.SRv6 {
		return errors.New("mpls-pm travels under a label stack, which an srv6 LSP has none of; use stamp or twamp")
	}
	return config.Validate()
}
