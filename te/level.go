package te

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pceplab/pceplab/units"
)

// Level is a value of a metric that varies over time. At most one field is set.
type Level struct {
	Time time.Duration // for delay and jitter
	Loss units.Ratio   // for loss
}

// Level returns the level that PCEP carries as value; see [Level.Value].
// A time that is out of range saturates.
func (m Metric) Level(value float64) Level {
	if m == Loss {
		return Level{Loss: units.Ratio(value / 100)}
	}
	nanoseconds := math.Round(value * float64(time.Microsecond))
	if math.Abs(nanoseconds) < math.MaxInt64 {
		return Level{Time: time.Duration(nanoseconds)}
	}
	if nanoseconds > 0 {
		return Level{Time: math.MaxInt64}
	}
	return Level{Time: math.MinInt64} // also for NaN, so that it is refused as negative
}

// Value returns l as PCEP carries it: microseconds, or a percentage (RFC 8233, section 3.1).
func (l Level) Value() float64 { return float64(l.Time)/float64(time.Microsecond) + l.Loss.Percent() }

func (l Level) String() string {
	switch {
	case l.Loss != 0:
		return l.Loss.String()
	case l.Time != 0:
		return l.Time.String()
	}
	return "0"
}

// MarshalText writes a duration or a percentage.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads a duration, such as 20ms, or a percentage, such as 0.1%.
func (l *Level) UnmarshalText(text []byte) (err error) {
	*l = Level{}
	if strings.Contains(string(text), "%") {
		return l.Loss.UnmarshalText(text)
	}
	if l.Time, err = units.ParseDuration(string(text)); err != nil {
		return fmt.Errorf("%w; a loss is a percentage, such as 0.1%%", err)
	}
	return nil
}

func (l Level) check(m Metric) error {
	switch {
	case m == Loss && (l.Time != 0 || !isShare(l.Loss)):
		return fmt.Errorf("%v is not a loss from 0%% to 100%%", l)
	case m != Loss && (l.Loss != 0 || l.Time < 0):
		return fmt.Errorf("%v is not a %v, such as 20ms", l, m)
	}
	return nil
}
