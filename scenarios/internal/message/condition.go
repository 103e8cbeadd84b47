package message

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// condition is a test of the values that a path leads to, of which there is at least one.
type condition struct {
	text  string
	holds func([]tree.Value, match.Tolerance) bool
	// absent is set instead of holds if the test is whether there are no values.
	absent *bool
}

// operand is a value as it is written, in each unit that it can be read in.
type operand map[layout.Unit]tree.Value

func (o operand) equals(v tree.Value) bool {
	own, fits := o[v.Unit]
	return fits && own.JSON == v.JSON
}

// excess returns by how much a value exceeds the operand, or NaN if they cannot be compared.
func (o operand) excess(v tree.Value) float64 {
	own, errOwn := strconv.ParseFloat(o[v.Unit].JSON, 64)
	x, err := strconv.ParseFloat(v.JSON, 64)
	if errOwn != nil || err != nil {
		return math.NaN()
	}
	return x - own
}

func every(text string, test func(tree.Value, match.Tolerance) bool) condition {
	return condition{text: text, holds: func(values []tree.Value, t match.Tolerance) bool {
		return !slices.ContainsFunc(values, func(v tree.Value) bool { return !test(v, t) })
	}}
}

// conditionReader reads the conditions on a path's field.
type conditionReader struct{ fields []layout.Field }

func (r conditionReader) operand(n yamlfile.Node) (o operand, err error) {
	var text string
	if err := n.Decode(&text); err != nil {
		return nil, err
	}
	o = operand{}
	for _, f := range r.fields {
		var v tree.Value
		if v, err = tree.Parse(f, text); err == nil {
			o[v.Unit] = v
		}
	}
	if len(o) == 0 {
		return nil, n.Errorf("%w", err)
	}
	return o, nil
}

func (r conditionReader) condition(n yamlfile.Node) (condition, error) {
	switch absent, _ := n.Lookup("absent"); {
	case len(r.fields) == 0 && absent.IsZero():
		return condition{}, n.Errorf("this is no field, so it takes {absent: true} or {absent: false}; add a dot and a field's name")
	case n.IsMapping():
		return r.operator(n)
	case n.IsSequence():
		return r.list(n)
	}
	o, err := r.operand(n)
	return every(n.Text(), func(v tree.Value, _ match.Tolerance) bool { return o.equals(v) }), err
}

func (r conditionReader) list(n yamlfile.Node) (condition, error) {
	items, _ := n.Items() // it is a list
	if len(items) == 0 {
		return condition{text: "absent", absent: new(true)}, nil
	}
	operands, texts := make([]operand, len(items)), make([]string, len(items))
	for i, item := range items {
		var err error
		if operands[i], err = r.operand(item); err != nil {
			return condition{}, err
		}
		texts[i] = item.Text()
	}
	return condition{text: "[" + strings.Join(texts, ", ") + "]", holds: func(values []tree.Value, _ match.Tolerance) bool {
		return slices.EqualFunc(operands, values, operand.equals)
	}}, nil
}

func (r conditionReader) operator(n yamlfile.Node) (condition, error) {
	given, err := match.DecodeOperator(n)
	switch {
	case err != nil:
		return condition{}, err
	case given.Absent != nil && *given.Absent:
		return condition{text: "absent", absent: given.Absent}, nil
	case given.Absent != nil:
		return condition{text: "present", absent: given.Absent}, nil
	case given.Contains != nil:
		return r.contains(n.Get("contains"))
	case !given.Not.IsZero():
		return r.not(given.Not)
	case !slices.Contains([]layout.Kind{layout.Number, layout.Bits, layout.Reserved, layout.Float, layout.Loss}, r.fields[0].Kind):
		return condition{}, n.Errorf("%s is no quantity, and takes a value, a list, not, contains or absent", r.fields[0].Name)
	case !given.Near.IsZero():
		return r.near(given.Near)
	}
	return r.span(given.Min, given.Max)
}

func (r conditionReader) contains(n yamlfile.Node) (condition, error) {
	o, err := r.operand(n)
	has := o.equals
	if r.fields[0].Kind == layout.Text {
		has = func(v tree.Value) bool {
			var text string
			return json.Unmarshal([]byte(v.JSON), &text) == nil && strings.Contains(text, n.Text())
		}
	}
	return condition{text: "containing " + n.Text(), holds: func(values []tree.Value, _ match.Tolerance) bool {
		return slices.ContainsFunc(values, has)
	}}, err
}

func (r conditionReader) not(n yamlfile.Node) (condition, error) {
	inner, err := r.condition(n)
	negated := condition{text: "not " + inner.text}
	if inner.absent != nil {
		negated.absent = new(!*inner.absent)
	} else {
		negated.holds = func(values []tree.Value, t match.Tolerance) bool { return !inner.holds(values, t) }
	}
	return negated, err
}

func (r conditionReader) near(n yamlfile.Node) (condition, error) {
	o, err := r.operand(n)
	if _, isDelay := o[layout.Microseconds]; err == nil && !isDelay {
		err = n.Errorf("in a message, only a delay can be near; give min and max")
	}
	return every("near "+n.Text(), func(v tree.Value, t match.Tolerance) bool {
		excess := o.excess(v)
		return v.Unit == layout.Microseconds && excess >= -float64(t.Early.Microseconds()) && excess <= float64(t.Late.Microseconds())
	}), err
}

func (r conditionReader) span(least, most yamlfile.Node) (_ condition, err error) {
	var low, high operand
	var texts []string
	if !least.IsZero() {
		if low, err = r.operand(least); err != nil {
			return condition{}, err
		}
		texts = append(texts, "at least "+least.Text())
	}
	if !most.IsZero() {
		if high, err = r.operand(most); err != nil {
			return condition{}, err
		}
		texts = append(texts, "at most "+most.Text())
	}
	for _, v := range low {
		if high.excess(v) > 0 {
			return condition{}, least.Errorf("the least, %s, is above the most, %s", least.Text(), most.Text())
		}
	}
	return every(strings.Join(texts, " and "), func(v tree.Value, _ match.Tolerance) bool {
		return (low == nil || low.excess(v) >= 0) && (high == nil || high.excess(v) <= 0)
	}), nil
}
