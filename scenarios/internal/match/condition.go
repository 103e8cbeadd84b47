package match

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/units"
)

type test uint8

const (
	equal test = iota
	contains
	inRange
	near
	absent
)

// Condition is a test of one field.
type Condition struct {
	test     test
	negated  bool
	unit     Unit
	min, max float64
	texts    []string
}

// Equal holds for a field that reads as the text, or for a list with these members.
func Equal(texts ...string) Condition { return Condition{test: equal, texts: texts} }

// Contains holds for a text with this part, or a list with this member.
func Contains(text string) Condition { return Condition{test: contains, texts: []string{text}} }

// Range holds for a number from low to high, and for a list of only such numbers.
func Range(unit Unit, low, high float64) Condition {
	return Condition{test: inRange, unit: unit, min: low, max: high}
}

// Near holds for a measurement of value, within the tolerance of the lab's clock.
func Near(unit Unit, value float64) Condition {
	return Condition{test: near, unit: unit, min: value, max: value}
}

// Absent holds if the event leaves the field out.
func Absent() Condition { return Condition{test: absent} }

// Not holds for a value that c does not hold for. A field that is left out has no value.
func (c Condition) Not() Condition {
	c.negated = !c.negated
	return c
}

// fits refuses a condition that could never hold for a field.
func (c Condition) fits(f Field) error {
	switch {
	case c.test == absent:
		return nil
	case c.unit != f.Unit:
		return fmt.Errorf("%s is %v, not %v", f.Name, f.Unit, c.unit)
	case c.min > c.max:
		return fmt.Errorf("the least, %s, is above the most, %s", c.format(c.min), c.format(c.max))
	case c.test == near && c.unit == Count:
		return fmt.Errorf("%s is counted exactly; give min and max instead of near", f.Name)
	case c.test == equal && !f.List && len(c.texts) != 1:
		return fmt.Errorf("%s is one value, not a list", f.Name)
	}
	for _, text := range c.texts {
		if f.Choices != nil && !slices.Contains(f.Choices, text) {
			return fmt.Errorf("%q is not one of %s%s", text, strings.Join(f.Choices, ", "), yamlfile.Suggest(text, f.Choices))
		}
	}
	return nil
}

// judge applies the condition to a field of an event.
func (c Condition) judge(f Field, e events.Event, tolerance Tolerance, s Setting) Finding {
	members, isAbsent := f.members(e)
	found := Finding{Fit: Yes}
	switch {
	case c.test == absent:
		found.Fit = fitOf(isAbsent)
	case len(members) == 0:
		return Finding{Fit: fitOf(c.test == equal && len(c.texts) == 0 && !c.negated)}
	case f.flagged() != "" && s.Slack.moves(e):
		return doubtful(labsFault)
	case c.unit == Text:
		found.Fit = fitOf(c.holdsForText(f, members))
	default:
		for _, member := range members {
			found = found.and(c.judgeNumber(f, e, f.number(member), tolerance, s))
		}
	}
	if c.negated {
		return found.not()
	}
	return found
}

// judgeNumber leaves out the negation.
func (c Condition) judgeNumber(f Field, e events.Event, x float64, tolerance Tolerance, s Setting) Finding {
	if c.test == inRange && c.min == x && c.max == x && s.Slack == (Slack{}) {
		return Finding{Fit: Yes} // which is also how to ask for a saturated field
	}
	return c.judgeReading(f, e, s.read(f, e, x), tolerance, s)
}

func (c Condition) judgeReading(f Field, e events.Event, r reading, tolerance Tolerance, s Setting) Finding {
	if c.test == near {
		return tolerance.near(f, e, r, c.min, s)
	}
	return r.judge(between(c.min, c.max))
}

func (c Condition) holdsForText(f Field, members []reflect.Value) bool {
	texts := make([]string, len(members))
	for i, member := range members {
		texts[i] = fmt.Sprint(member.Interface())
	}
	switch {
	case c.test == equal:
		return slices.Equal(texts, c.texts)
	case f.List:
		return slices.Contains(texts, c.texts[0])
	}
	return strings.Contains(texts[0], c.texts[0])
}

func (c Condition) String() string {
	if c.negated {
		return "not " + c.Not().String()
	}
	switch {
	case c.test == absent:
		return "absent"
	case c.test == contains:
		return fmt.Sprintf("containing %q", c.texts[0])
	case c.test == equal && len(c.texts) == 1:
		return c.texts[0]
	case c.test == equal:
		return "[" + strings.Join(c.texts, ", ") + "]"
	case c.test == near:
		return "near " + c.format(c.min)
	case c.min == c.max:
		return c.format(c.min)
	case math.IsInf(c.max, 1):
		return "at least " + c.format(c.min)
	case math.IsInf(c.min, -1):
		return "at most " + c.format(c.max)
	}
	return "from " + c.format(c.min) + " to " + c.format(c.max)
}

func (c Condition) format(x float64) string {
	switch c.unit {
	case Duration:
		return time.Duration(math.Round(x * float64(time.Microsecond))).String()
	case Share:
		return (units.Ratio(x) * units.Percent).String()
	case Rate:
		return units.Rate(x).String()
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Quantity is a type that a numeric field can be compared with.
type Quantity interface {
	time.Duration | units.Ratio | units.Rate | int | float64
}

// Measure converts a quantity to the number that conditions compare.
func Measure[Q Quantity](q Q) (Unit, float64) {
	switch reflect.TypeFor[Q]() {
	case reflect.TypeFor[time.Duration]():
		return Duration, float64(q) / float64(time.Microsecond)
	case reflect.TypeFor[units.Ratio]():
		// Events have six decimals, and 7% must not come out as 7.000000000000001.
		return Share, math.Round(float64(q)*1e11) / 1e9
	case reflect.TypeFor[units.Rate]():
		return Rate, float64(q)
	}
	return Count, float64(q)
}
