package pm

import (
	"fmt"
	"math"
	"time"

	"github.com/pceplab/pceplab/units"
)

// The largest values that the 24-bit fields of RFC 7471 hold. Reports saturate at them.
const (
	MaxDelay = (1<<24 - 1) * time.Microsecond
	MaxLoss  = (1<<24 - 2) * LossUnit
)

// LossUnit is the resolution of a loss value on the wire, 0.000003 %.
const LossUnit units.Ratio = 3e-8

// maxTicks bounds every interval, each in its own unit (sections 4.2, 4.4 and 4.7).
const maxTicks = 604800

// RuleError says which attribute breaks a rule of the draft.
type RuleError struct {
	Feature Feature
	Key     string // the attribute's key in a topology file
	Problem string
}

func (e *RuleError) Error() string { return fmt.Sprintf("%s %s: %s", e.Feature, e.Key, e.Problem) }

// Validate returns a *RuleError for the first attribute that the draft forbids.
func (c Config) Validate() error {
	if err := validate(Delay, c.Delay, MaxDelay); err != nil {
		return err
	}
	if err := validate(Loss, c.Loss, MaxLoss); err != nil {
		return err
	}
	if err := validate(Bandwidth, c.Bandwidth, math.MaxFloat32); err != nil {
		return err
	}
	if c.Liveness != nil {
		return c.Liveness.validate(Liveness)
	}
	return nil
}

func validate[V Value](f Feature, a *Attributes[V], limit V) error {
	if a == nil {
		return nil
	}
	if err := a.Schedule.validate(f); err != nil {
		return err
	}
	return a.Triggers.validate(f, limit)
}

func (f Feature) broken(key, format string, args ...any) error {
	return &RuleError{Feature: f, Key: key, Problem: fmt.Sprintf(format, args...)}
}

func ticks(d, unit time.Duration) bool { return d >= unit && d <= maxTicks*unit && d%unit == 0 }

func (s Schedule) validate(f Feature) error {
	switch {
	case !ticks(s.Interval, time.Second):
		return f.broken("interval", "%v is not a whole number of seconds from 1s to 168h", s.Interval)
	case s.Report != 0 && !ticks(s.Report, time.Second):
		return f.broken("report", "%v is not a whole number of seconds from 0s to 168h", s.Report)
	case s.Report != 0 && s.Interval > s.Report:
		return f.broken("interval", "%v is longer than the report interval, %v", s.Interval, s.Report)
	case f == Bandwidth:
		return nil
	case s.Modes&AllModes == 0:
		return f.broken("modes", "none is given; use one-way, two-way or loopback")
	case f == Liveness && s.Modes != Loopback:
		return f.broken("modes", "only loopback is allowed")
	case f == Loss && (s.Methods == 0 || s.Methods&^AllMethods != 0):
		return f.broken("method", "inferred or direct is needed")
	case protocolNames[s.Protocol] == "":
		return f.broken("protocol", "%v is not one of stamp, twamp, mpls-pm", s.Protocol)
	case !ticks(s.Transmit, time.Millisecond):
		return f.broken("transmit", "%v is not a whole number of milliseconds from 1ms to 604.8s", s.Transmit)
	case s.Transmit > s.Interval:
		return f.broken("transmit", "%v is longer than the measurement interval, %v", s.Transmit, s.Interval)
	case f == Liveness && s.Interval%s.Transmit != 0:
		return f.broken("interval", "%v is not a multiple of the transmit interval, %v", s.Interval, s.Transmit)
	}
	return nil
}

func (t Triggers[V]) validate(f Feature, limit V) error {
	for _, level := range []struct {
		key   string
		value V
	}{{"threshold", t.Threshold}, {"minimum", t.Minimum}, {"upper", t.Upper}, {"lower", t.Lower}} {
		if inRange := level.value >= 0 && level.value <= limit; !inRange { // written so that NaN fails
			return f.broken(level.key, "%v is not from 0 to %v", level.value, limit)
		}
	}
	switch {
	case t.Percent > 100:
		return f.broken("threshold-percent", "%d is not from 1 to 100", t.Percent)
	case t.Minimum != 0 && t.Percent == 0:
		return f.broken("minimum", "it needs a threshold-percent from 1 to 100")
	case t.Lower != 0 && t.Lower >= t.Upper:
		return f.broken("lower", "%v is not below the upper bound, %v", t.Lower, t.Upper)
	}
	return nil
}
