package match

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/units"
)

// Decode reads a pattern from a mapping of event, lsp and the event's fields.
// An error about an unknown key also offers stepKeys, which the caller has taken out.
func Decode(n yamlfile.Node, names Names, stepKeys []string) (Pattern, error) {
	entries, err := n.Without("event").Entries()
	if err != nil {
		return Pattern{}, err
	}
	kind, ok := n.Lookup("event")
	if !ok {
		return Pattern{}, n.Errorf(`the key "event" is missing; a check has either event or message`)
	}
	p := Pattern{Kind: events.Kind(strings.ToLower(kind.Text()))}
	if _, err := Fields(p.Kind); err != nil {
		return Pattern{}, kind.Errorf("%w", err)
	}
	for _, entry := range entries {
		if entry.Key == "lsp" {
			err = p.decodeLSPs(entry.Value, names)
		} else {
			err = p.decodeTerm(entry, names, stepKeys)
		}
		if err != nil {
			return Pattern{}, err
		}
	}
	return p, nil
}

func (p *Pattern) decodeLSPs(n yamlfile.Node, names Names) (err error) {
	if p.LSPs, err = names.DecodeLSPs(n); err != nil {
		return err
	}
	if err := p.checkLSPs(); err != nil {
		return n.Errorf("%w", err)
	}
	return nil
}

// DecodeLSPs reads the value of a check's key lsp.
func (n Names) DecodeLSPs(value yamlfile.Node) (lsps []string, err error) {
	if err := value.Decode(&lsps); err != nil {
		return nil, err
	}
	if len(lsps) == 0 {
		return nil, value.Errorf("expected the name of an LSP, or a list of names")
	}
	for i := range lsps {
		if _, err := n.SelectLSPs(lsps[i : i+1]); err != nil {
			return nil, value.Item(i).Errorf("%w", err)
		}
	}
	return lsps, nil
}

func (p *Pattern) decodeTerm(entry yamlfile.Entry, names Names, stepKeys []string) error {
	field, err := lookup(p.Kind, entry.Key, stepKeys...)
	if err != nil {
		return entry.KeyNode.Errorf("%w", err)
	}
	reader := conditionReader{field: field, unitInKey: entry.Key != field.Name}
	term := Term{Field: field.Name}
	if term.Condition, err = reader.condition(entry.Value); err != nil {
		return err
	}
	if _, err := names.bind(p.Kind, term); err != nil {
		return entry.Value.Errorf("%w", err)
	}
	p.Terms = append(p.Terms, term)
	return nil
}

// DecodeTerm reads a condition on a field, whose numbers may be bare.
func DecodeTerm(kind events.Kind, name string, n yamlfile.Node) (Term, error) {
	field, err := lookup(kind, name)
	if err != nil {
		return Term{}, err
	}
	condition, err := conditionReader{field: field, unitInKey: true}.condition(n)
	if err != nil {
		return Term{}, err
	}
	return Term{name, condition}, condition.fits(field)
}

type conditionReader struct {
	field     Field
	unitInKey bool // as in avg_us, whose values may then be bare numbers
}

func (r conditionReader) condition(n yamlfile.Node) (Condition, error) {
	switch {
	case n.IsMapping():
		return r.operator(n)
	case r.field.Unit != Text:
		x, err := r.number(n, 0)
		return Range(r.field.Unit, x, x), err
	}
	var texts []string
	err := n.Decode(&texts)
	for i := range texts {
		if r.field.Choices != nil {
			texts[i] = strings.ToLower(texts[i])
		}
	}
	return Equal(texts...), err
}

// Operator is a condition that is written as a mapping.
type Operator struct {
	Min      yamlfile.Node `yaml:"min"`
	Max      yamlfile.Node `yaml:"max"`
	Near     yamlfile.Node `yaml:"near"`
	Not      yamlfile.Node `yaml:"not"`
	Contains *string       `yaml:"contains"`
	Absent   *bool         `yaml:"absent"`
}

// DecodeOperator reads a mapping that has one key, or min and max.
func DecodeOperator(n yamlfile.Node) (given Operator, err error) {
	if err := n.Decode(&given); err != nil {
		return given, err
	}
	entries, _ := n.Entries() // Decode has accepted them
	if isRange := !given.Min.IsZero() && !given.Max.IsZero(); len(entries) != 1 && (len(entries) != 2 || !isRange) {
		return given, n.Errorf("give min and max, or one of min, max, near, not, contains and absent")
	}
	return given, nil
}

func (r conditionReader) operator(n yamlfile.Node) (Condition, error) {
	given, err := DecodeOperator(n)
	switch {
	case err != nil:
		return Condition{}, err
	case given.Absent != nil && *given.Absent:
		return Absent(), nil
	case given.Absent != nil:
		return Absent().Not(), nil
	case given.Contains != nil:
		return Contains(*given.Contains), nil
	case !given.Not.IsZero():
		inner, err := r.condition(given.Not)
		return inner.Not(), err
	case r.field.Unit == Text:
		return Condition{}, n.Errorf("%s is text, and takes a value, not, contains or absent", r.field.Name)
	case !given.Near.IsZero():
		x, err := r.number(given.Near, 0)
		return Near(r.field.Unit, x), err
	}
	low, err := r.number(given.Min, math.Inf(-1))
	if err != nil {
		return Condition{}, err
	}
	high, err := r.number(given.Max, math.Inf(1))
	return Range(r.field.Unit, low, high), err
}

func (r conditionReader) number(n yamlfile.Node, ifAbsent float64) (float64, error) {
	if n.IsZero() {
		return ifAbsent, nil
	}
	_, notBare := strconv.ParseFloat(n.Text(), 64)
	switch {
	case r.field.Unit == Count || r.unitInKey && notBare == nil:
		x, err := quantity[float64](n)
		return x * r.field.scale, err
	case r.field.Unit == Duration:
		return quantity[time.Duration](n)
	case r.field.Unit == Share:
		return quantity[units.Ratio](n)
	}
	return quantity[units.Rate](n)
}

func quantity[Q Quantity](n yamlfile.Node) (float64, error) {
	var q Q
	err := n.Decode(&q)
	_, x := Measure(q)
	return x, err
}
