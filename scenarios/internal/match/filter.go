package match

import (
	"reflect"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/te"
)

// Filter is a checked Pattern.
type Filter struct {
	pattern     Pattern
	lsps        LSPs
	substitutes []string
	defined     LSPNames
	terms       []boundTerm
	tolerance   Tolerance
	setting     func(events.Event) Setting
}

type boundTerm struct {
	field     Field
	condition Condition
}

// Compile checks a pattern against a lab's names.
func Compile(p Pattern, names Names, tolerance Tolerance) (*Filter, error) {
	if _, err := Fields(p.Kind); err != nil {
		return nil, err
	}
	if err := p.checkLSPs(); err != nil {
		return nil, err
	}
	lsps, err := names.SelectLSPs(p.LSPs)
	if err != nil {
		return nil, err
	}
	f := &Filter{pattern: p, lsps: lsps, substitutes: names.Substitutes, defined: names.LSPs, tolerance: tolerance}
	f.setting = func(events.Event) Setting { return Setting{} }
	for _, term := range p.Terms {
		bound, err := names.bind(p.Kind, term)
		if err != nil {
			return nil, err
		}
		f.terms = append(f.terms, bound)
	}
	return f, nil
}

// LSPs returns the LSPs that the pattern named.
func (f *Filter) LSPs() LSPs { return f.lsps }

// Concerns reports whether an event is of the pattern's kind and about one of its LSPs.
func (f *Filter) Concerns(e events.Event) bool {
	return e.Body.Kind() == f.pattern.Kind && f.lsps.Has(e.LSP)
}

// In returns a filter that asks a function for the setting of each report.
func (f *Filter) In(setting func(events.Event) Setting) *Filter {
	placed := *f
	placed.setting = setting
	return &placed
}

// Kind returns the kind of event that the pattern is about.
func (f *Filter) Kind() events.Kind { return f.pattern.Kind }

// Matches reports whether an event is known to fit the pattern.
func (f *Filter) Matches(e events.Event) bool { return f.Judge(e).Fit == Yes }

// Judge applies all the pattern's conditions to an event.
func (f *Filter) Judge(e events.Event) Finding {
	if !f.Selects(e) {
		return Finding{}
	}
	found := Finding{Fit: Yes}
	for _, term := range f.terms {
		found = found.and(f.judge(term, e))
	}
	return found
}

// Selects reports whether an event is of the kind, the LSPs, the speakers, the mode and the segment list that the pattern is about.
func (f *Filter) Selects(e events.Event) bool {
	return f.Concerns(e) && !f.repeats(e) && !f.overlooks(e) &&
		!slices.ContainsFunc(f.terms, func(t boundTerm) bool { return t.field.selects() && f.judge(t, e).Fit != Yes })
}

// repeats reports whether an event is a further PCE's copy of a report that the pattern has
// met already. So a report counts once, and a late copy is not taken for news.
func (f *Filter) repeats(e events.Event) bool {
	return e.CopyOf != "" && f.Allows("at", e.CopyOf) && !f.Tests("delegated")
}

// minorFields are those in which a minor lsp event can differ from the one before.
var minorFields = []string{"segments", "delegated", "color", "preference", "binding-sid", "minor"}

// overlooks reports whether an event tells only of a change in fields that the pattern does not test.
func (f *Filter) overlooks(e events.Event) bool {
	body, isLSP := e.Body.(events.LSP)
	return isLSP && body.Minor && !slices.ContainsFunc(minorFields, f.Tests)
}

// AllowsList reports whether an event about a segment list, or for 0 about a whole LSP, can match.
func (f *Filter) AllowsList(id te.PathID) bool {
	field, _ := lookup(events.Liveness{}.Kind(), "path-id") // which is alike in every kind
	return !slices.ContainsFunc(f.terms, func(t boundTerm) bool {
		return t.field.Name == field.Name && f.judge(boundTerm{field, t.condition}, events.Event{Body: events.Liveness{PathID: id}}).Fit != Yes
	})
}

// Allows reports whether an event whose at, peer or mode has some value can match.
func (f *Filter) Allows(field, value string) bool {
	return !slices.ContainsFunc(f.terms, func(t boundTerm) bool {
		if t.field.Name != field {
			return false
		}
		c := t.condition
		holds := c.test != absent && c.holdsForText(t.field, []reflect.Value{reflect.ValueOf(value)})
		return holds == c.negated
	})
}

// Value is Pattern.Value.
func (f *Filter) Value(field string) string { return f.pattern.Value(field) }

// Tests is Pattern.Tests.
func (f *Filter) Tests(field string) bool { return f.pattern.Tests(field) }

// IsBare reports whether the pattern is about any event that it selects, whatever that says.
func (f *Filter) IsBare() bool {
	return !slices.ContainsFunc(f.terms, func(t boundTerm) bool { return !t.field.selects() })
}

// Lacking names a value that the pattern tests and an event leaves out, or returns "".
func (f *Filter) Lacking(e events.Event) string {
	for _, term := range f.terms {
		field := term.field
		if value := field.flagged(); value != "" {
			field, _ = lookup(f.pattern.Kind, value) // every flag has its value
		}
		if members, _ := field.members(e); len(members) == 0 && term.condition.test != absent {
			return field.Name
		}
	}
	return ""
}

func (f *Filter) judge(term boundTerm, e events.Event) Finding {
	if term.field.selects() {
		return term.condition.judge(term.field, e, f.tolerance, Setting{})
	}
	// A pattern that tests the count knows what a percentage of no packets is.
	if loss, ok := e.Body.(events.Loss); ok && loss.Sent != nil && *loss.Sent == 0 && !f.Tests("sent") {
		isTx := term.field.Name == "tx" || term.field.flagged() == "tx"
		if isTx && loss.Tx != nil && term.condition.test != absent && term.condition.test != near {
			return thin("it counts no packets")
		}
	}
	return term.condition.judge(term.field, f.asNamed(e, term), f.tolerance, f.setting(e))
}

// mismatches names the fields in which an event that the pattern concerns differs from it.
func (f *Filter) mismatches(e events.Event) []string {
	var fields []string
	for _, term := range f.terms {
		if f.judge(term, e).Fit != Yes {
			fields = append(fields, term.field.Key)
		}
	}
	return fields
}

// asNamed gives an LSP that forwards the state that a term has for one that does, where up
// and active cannot be told apart: in a substitute's reports, and if the pattern asks
// only that some LSP is up, as one that knows nothing of SR Policies does.
func (f *Filter) asNamed(e events.Event, term boundTerm) events.Event {
	forwards := func(s events.LSPState) bool { return s == events.LSPUp || s == events.LSPActive }
	body, isLSP := e.Body.(events.LSP)
	if !isLSP || term.field.Name != "state" || term.condition.test != equal {
		return e
	}
	named := events.LSPState(term.condition.texts[0])
	general := len(f.pattern.LSPs) == 0 && !slices.ContainsFunc(f.terms, func(t boundTerm) bool { return t.field.Name != "state" && !t.field.selects() })
	anyIsUp := general && named == events.LSPUp && body.Color != 0
	alike := slices.Contains(f.substitutes, e.Peer) && !f.mayStandBy(e.LSP, body)
	if forwards(named) && forwards(body.State) && (anyIsUp || alike) {
		body.State = named
		e.Body = body
	}
	return e
}

// mayStandBy reports whether an LSP is one of several of which only the active one forwards.
func (f *Filter) mayStandBy(name string, reported events.LSP) bool {
	definition, _ := f.defined.Lookup(name)
	return reported.Color != 0 || definition.Color != 0 || definition.Protection.Group != 0
}
