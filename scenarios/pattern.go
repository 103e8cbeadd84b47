package scenarios

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/units"
)

// Pattern describes events, by the names that a YAML scenario uses:
//
//	Event("delay").Of("gold").With("mode", Is(pm.OneWay)).With("avg", Near(10*time.Millisecond))
//
// An unknown event, field, LSP, node or link is an error when the pattern is used.
type Pattern struct{ pattern match.Pattern }

// Event describes every event of a kind.
func Event(kind events.Kind) Pattern { return Pattern{match.Pattern{Kind: kind}} }

// Of narrows p to some LSPs. In a name, * stands for any text. An expectation
// needs an event for each of them.
func (p Pattern) Of(lsps ...string) Pattern {
	p.pattern.LSPs = slices.Concat(p.pattern.LSPs, lsps)
	return p
}

// With narrows p to events whose field meets a condition.
func (p Pattern) With(field string, c Condition) Pattern {
	p.pattern.Terms = append(slices.Clip(p.pattern.Terms), match.Term{Field: field, Condition: c.condition})
	return p
}

func (p Pattern) String() string { return p.pattern.String() }

func (p Pattern) isOneOf(bodies ...events.Body) bool {
	return slices.ContainsFunc(bodies, func(body events.Body) bool { return body.Kind() == p.pattern.Kind })
}

func (p Pattern) isMeasurement() bool {
	return p.isOneOf(events.Delay{}, events.Loss{}, events.Bandwidth{}, events.Liveness{})
}

// unlessBlind is Lab.unlessBlind for a check of these events, of which the lab's own need no session.
func (p Pattern) unlessBlind(l *Lab, outcome error) error {
	if p.isOneOf(events.Step{}, events.Link{}, events.Traffic{}, events.Trace{}, events.Exit{}, events.Warning{}) {
		return outcome
	}
	return l.unlessBlind(outcome, p.pattern.Value("at"), p.pattern.Value("peer"))
}

// Condition is a test of one field of an event. A list of numbers meets it if every member does.
type Condition struct{ condition match.Condition }

// Quantity is what a numeric field can be compared with.
type Quantity interface {
	time.Duration | units.Ratio | units.Rate | int
}

// Is holds for a name, a flag or a state such as pm.LivenessDown; with several
// values, for a list of just those.
func Is[V ~string | ~bool | ~uint8](values ...V) Condition {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprint(value)
	}
	return Condition{match.Equal(texts...)}
}

// Contains holds for a text with this part, or a list with this member.
func Contains(text string) Condition { return Condition{match.Contains(text)} }

// Exactly holds for one number.
func Exactly[Q Quantity](value Q) Condition { return Between(value, value) }

// Between holds from low to high, both included.
func Between[Q Quantity](low, high Q) Condition {
	unit, from := match.Measure(low)
	_, to := match.Measure(high)
	return Condition{match.Range(unit, from, to)}
}

// AtLeast holds from low upward.
func AtLeast[Q Quantity](low Q) Condition {
	unit, from := match.Measure(low)
	return Condition{match.Range(unit, from, math.Inf(1))}
}

// AtMost holds up to high.
func AtMost[Q Quantity](high Q) Condition {
	unit, to := match.Measure(high)
	return Condition{match.Range(unit, math.Inf(-1), to)}
}

// Near holds for a measurement of what was injected: a delay or a rate within
// the tolerance of the lab's clock, or a loss within its statistical error.
func Near[Q Quantity](injected Q) Condition { return Condition{match.Near(match.Measure(injected))} }

// Absent holds if the event leaves the field out.
func Absent() Condition { return Condition{match.Absent()} }

// Not holds for a value that c does not hold for.
func (c Condition) Not() Condition { return Condition{c.condition.Not()} }

// compile checks a pattern against the lab's names. The filter knows the path and the attributes behind each report.
func (l *Lab) compile(p Pattern) (*match.Filter, error) {
	filter, err := match.Compile(p.pattern, l.scope.names, tolerance())
	if err != nil {
		return nil, err
	}
	return filter.In(l.evidence.Setting), nil
}
