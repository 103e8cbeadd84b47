package model

import (
	"cmp"
	"math"
	"reflect"
	"time"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// attributes is the leaves under one feature of an LSP's config. One that is
// left out takes the draft's default. The four levels are in the feature's unit.
type attributes struct {
	Modes    []pm.Mode   `json:"modes,omitempty"`
	Method   methods     `json:"method,omitempty"`
	Protocol pm.Protocol `json:"protocol,omitempty"`
	Transmit *uint32     `json:"transmit_ms,omitempty"`
	Interval *uint32     `json:"interval_s,omitempty"`
	Report   *uint32     `json:"report_s,omitempty"`

	Threshold float64 `json:"threshold,omitempty"`
	Percent   uint8   `json:"threshold_percent,omitempty"`
	Minimum   float64 `json:"minimum,omitempty"`
	Upper     float64 `json:"upper,omitempty"`
	Lower     float64 `json:"lower,omitempty"`
}

// methods is a set of loss methods, of which a PCE may enable both.
type methods pm.Method

var methodsNames = enum.Names[methods]{
	methods(pm.Inferred): pm.Inferred.String(), methods(pm.Direct): pm.Direct.String(), methods(pm.AllMethods): "both",
}

// MarshalText writes the name.
func (m methods) MarshalText() ([]byte, error) { return []byte(methodsNames.String(m)), nil }

// UnmarshalText reads a name.
func (m *methods) UnmarshalText(text []byte) error { return methodsNames.Parse(m, text) }

// The units of the levels, which are those of the results.
const (
	delayUnit     = time.Microsecond
	lossUnit      = units.Percent
	bandwidthUnit = units.Rate(1)
)

var features = []pm.Feature{pm.Delay, pm.Loss, pm.Bandwidth, pm.Liveness}

// ConfigChanges returns the containers that a change of config replaces or
// removes. A feature that changes starts new statistics, so the results of each list go.
func ConfigChanges(lsp string, lists []te.PathID, at time.Time, before, after pm.Config) []Container {
	var containers []Container
	for _, f := range features {
		old, now := attributesOf(before, f), attributesOf(after, f)
		if reflect.DeepEqual(old, now) {
			continue
		}
		if old != nil {
			for _, id := range lists {
				containers = append(containers, Container{Path: List(lsp, id).Child(Results, f.String()), Time: at})
			}
		}
		changed := Container{Path: LSP(lsp).Child(Config, f.String()), Time: at}
		if now != nil {
			changed.Leaves = *now
		}
		containers = append(containers, changed)
	}
	return containers
}

// attributesOf returns nil for a feature that is off.
func attributesOf(config pm.Config, f pm.Feature) *attributes {
	switch {
	case f == pm.Delay:
		return fromAttributes(f, config.Delay, delayUnit)
	case f == pm.Loss:
		return fromAttributes(f, config.Loss, lossUnit)
	case f == pm.Bandwidth:
		return fromAttributes(f, config.Bandwidth, bandwidthUnit)
	case config.Liveness != nil:
		return fromSchedule(f, *config.Liveness)
	}
	return nil
}

func fromSchedule(f pm.Feature, s pm.Schedule) *attributes {
	a := &attributes{Modes: s.Modes.Each(), Method: methods(s.Methods), Protocol: s.Protocol, Interval: new(uint32(s.Interval / time.Second))}
	if f != pm.Bandwidth {
		a.Transmit = new(uint32(s.Transmit / time.Millisecond))
	}
	if f != pm.Liveness {
		a.Report = new(uint32(s.Report / time.Second))
	}
	return a
}

func fromAttributes[V pm.Value](f pm.Feature, given *pm.Attributes[V], unit V) *attributes {
	if given == nil {
		return nil
	}
	// Six decimals hold all that the wire does, and hide the error of the division.
	level := func(v V) float64 { return math.Round(float64(v)/float64(unit)*1e6) / 1e6 }
	a := fromSchedule(f, given.Schedule)
	a.Threshold, a.Percent, a.Minimum = level(given.Threshold), given.Percent, level(given.Minimum)
	a.Upper, a.Lower = level(given.Upper), level(given.Lower)
	return a
}

// apply returns config with a as the attributes of f. A nil a turns f off.
func (a *attributes) apply(config pm.Config, f pm.Feature) pm.Config {
	switch {
	case f == pm.Delay:
		config.Delay = toAttributes(f, a, delayUnit)
	case f == pm.Loss:
		config.Loss = toAttributes(f, a, lossUnit)
	case f == pm.Bandwidth:
		config.Bandwidth = toAttributes(f, a, bandwidthUnit)
	case a != nil:
		config.Liveness = new(a.schedule(f))
	default:
		config.Liveness = nil
	}
	return config
}

func (a *attributes) schedule(f pm.Feature) pm.Schedule {
	s := pm.DefaultSchedule(f)
	if a.Modes != nil {
		s.Modes = 0
		for _, mode := range a.Modes {
			s.Modes |= mode
		}
	}
	s.Methods, s.Protocol = cmp.Or(pm.Method(a.Method), s.Methods), cmp.Or(a.Protocol, s.Protocol)
	set := func(field *time.Duration, ticks *uint32, unit time.Duration) {
		if ticks != nil {
			*field = time.Duration(*ticks) * unit
		}
	}
	set(&s.Transmit, a.Transmit, time.Millisecond)
	set(&s.Interval, a.Interval, time.Second)
	set(&s.Report, a.Report, time.Second)
	return s
}

func toAttributes[V pm.Value](f pm.Feature, a *attributes, unit V) *pm.Attributes[V] {
	if a == nil {
		return nil
	}
	level := func(x float64) V { return V(x * float64(unit)) }
	return &pm.Attributes[V]{Schedule: a.schedule(f), Triggers: pm.Triggers[V]{
		Threshold: level(a.Threshold), Percent: a.Percent, Minimum: level(a.Minimum), Upper: level(a.Upper), Lower: level(a.Lower),
	}}
}
