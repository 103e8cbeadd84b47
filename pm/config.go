package pm

import (
	"time"

	"github.com/pceplab/pceplab/units"
)

// Value is the type of a measured quantity: a delay, a loss or a bandwidth.
type Value interface {
	time.Duration | units.Ratio | units.Rate
}

// Schedule says how a feature is measured and how often.
type Schedule struct {
	Modes    Mode          // the set of modes; none for bandwidth, Loopback for liveness
	Methods  Method        // loss only
	Protocol Protocol      // not for bandwidth
	Transmit time.Duration // between probes; not for bandwidth
	Interval time.Duration // between computed values
	Report   time.Duration // between periodic reports; 0 sends none; not for liveness
}

// DefaultSchedule returns the draft's defaults (section 4) for a feature.
// Where the draft leaves the choice open, it is one-way inferred STAMP.
func DefaultSchedule(f Feature) Schedule {
	s := Schedule{Modes: OneWay, Protocol: STAMP, Transmit: time.Second, Interval: 300 * time.Second, Report: time.Hour}
	switch f {
	case Loss:
		s.Methods = Inferred
	case Bandwidth:
		s.Modes, s.Protocol, s.Transmit = 0, 0, 0
	case Liveness:
		s.Modes, s.Report = Loopback, 0
	}
	return s
}

// Triggers says when a value is reported ahead of the schedule. A zero field is not set.
type Triggers[V Value] struct {
	Threshold V     // a change above this is reported (section 4.5)
	Percent   uint8 // so is a change above this share of the last report (section 4.6)
	Minimum   V     // provided that it is at least this
	Upper     V     // above this the anomaly flag is set (section 4.8)
	Lower     V     // below this it is cleared; when not set, below Upper
}

// Attributes is the content of one MEASUREMENT-ATTRIBUTES TLV.
type Attributes[V Value] struct {
	Schedule
	Triggers[V]
}

// Config is everything that is measured on one LSP. A nil feature is off.
// What the pointers lead to is shared, and is never changed.
type Config struct {
	Delay     *Attributes[time.Duration]
	Loss      *Attributes[units.Ratio]
	Bandwidth *Attributes[units.Rate]
	Liveness  *Schedule

	// LossLimit is the loss threshold of draft -03 (sections 4.2.4 and 4.2.5): an
	// interval that loses more is reported at once. A zero field is not set.
	LossLimit Counts
}

// Enabled reports whether any feature is on.
func (c Config) Enabled() bool { return c != Config{LossLimit: c.LossLimit} }

// Equal reports whether both measure the same things in the same way.
func (c Config) Equal(o Config) bool {
	return same(c.Delay, o.Delay) && same(c.Loss, o.Loss) && same(c.Bandwidth, o.Bandwidth) && same(c.Liveness, o.Liveness) &&
		c.LossLimit == o.LossLimit
}

func same[T comparable](a, b *T) bool {
	return a == b || a != nil && b != nil && *a == *b
}
