package topologies

import (
	"cmp"
	"errors"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

func newConfig(given *topofile.Measure) pm.Config {
	var c pm.Config
	if d := given.Delay; d != nil {
		c.Delay = newAttributes(newSchedule(pm.Delay, d.Modes, d.Probes), d.Reports)
	}
	if l := given.Loss; l != nil {
		c.Loss = newAttributes(newSchedule(pm.Loss, l.Modes, l.Probes), l.Reports)
		c.Loss.Methods = cmp.Or(l.Method, c.Loss.Methods)
	}
	if b := given.Bandwidth; b != nil {
		c.Bandwidth = newAttributes(pm.DefaultSchedule(pm.Bandwidth), *b)
	}
	if l := given.Liveness; l != nil {
		c.Liveness = new(newSchedule(pm.Liveness, nil, l.Probes))
		set(&c.Liveness.Interval, l.Interval)
	}
	return c
}

func newSchedule(f pm.Feature, modes []pm.Mode, probes topofile.Probes) pm.Schedule {
	s := pm.DefaultSchedule(f)
	if modes != nil {
		s.Modes = union(modes)
	}
	s.Protocol = cmp.Or(probes.Protocol, s.Protocol)
	set(&s.Transmit, probes.Transmit)
	return s
}

func newAttributes[V pm.Value](s pm.Schedule, given topofile.Reports[V]) *pm.Attributes[V] {
	set(&s.Interval, given.Interval)
	set(&s.Report, given.Report)
	return &pm.Attributes[V]{Schedule: s, Triggers: pm.Triggers[V]{
		Threshold: given.Threshold, Percent: uint8(given.Percent), Minimum: given.Minimum, Upper: given.Upper, Lower: given.Lower,
	}}
}

// checkMeasure returns a *pm.RuleError for what the draft forbids, and for what probes cannot do.
func checkMeasure(c pm.Config, dataplane te.Dataplane) error {
	if err := c.Validate(); err != nil {
		return err
	}
	var err error
	if c.Delay != nil {
		err = checkProbes(pm.Delay, c.Delay.Schedule, dataplane)
	}
	if c.Loss != nil {
		err = cmp.Or(err, checkProbes(pm.Loss, c.Loss.Schedule, dataplane))
	}
	if c.Liveness != nil {
		err = cmp.Or(err, checkProbes(pm.Liveness, *c.Liveness, dataplane))
	}
	return err
}

func checkProbes(f pm.Feature, s pm.Schedule, dataplane te.Dataplane) error {
	switch {
	case s.Protocol == pm.MPLSPM && dataplane == te.SRv6:
		return &pm.RuleError{Feature: f, Key: "protocol", Problem: "mpls-pm travels under a label stack, which an srv6 LSP has none of; use stamp or twamp"}
	case s.Methods == pm.Direct && s.Protocol == pm.TWAMP:
		return &pm.RuleError{Feature: f, Key: "method", Problem: "direct loss needs packet counters, which twamp probes do not carry; use inferred, or another protocol"}
	case s.Methods == pm.Direct && s.Modes&pm.Loopback != 0:
		return &pm.RuleError{Feature: f, Key: "method", Problem: "direct loss needs the tail's packet counter, which a loopback probe does not read; use inferred, or another mode"}
	}
	return nil
}

// pointAtRule places a broken rule at its key under measure.
func pointAtRule(measure yamlfile.Node, err error) error {
	if rule, ok := errors.AsType[*pm.RuleError](err); ok {
		if feature, ok := measure.Lookup(rule.Feature.String()); ok {
			return pointAtAttribute(feature, err)
		}
	}
	return measure.Errorf("%w", err) // an update that keeps the measurement, but no longer unchecked
}

// pointAtAttribute places a broken rule at its key among a feature's.
func pointAtAttribute(feature yamlfile.Node, err error) error {
	rule, ok := errors.AsType[*pm.RuleError](err)
	if !ok {
		return feature.Errorf("%w", err)
	}
	if value, ok := feature.Lookup(rule.Key); ok {
		return value.Errorf("%s", rule.Problem)
	}
	return feature.Errorf("%s is left at its default, and %s", rule.Key, rule.Problem)
}
