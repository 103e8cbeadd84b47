package match

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/yamlfile"
)

// Pattern describes events, with names that have yet to be checked.
type Pattern struct {
	Kind  events.Kind
	LSPs  []string // names, in which * stands for any text; none means any event
	Terms []Term
}

// Term is a condition on a named field.
type Term struct {
	Field     string
	Condition Condition
}

func (p Pattern) String() string {
	text := string(p.Kind)
	if len(p.LSPs) > 0 {
		text += " of " + strings.Join(p.LSPs, ", ")
	}
	var terms []string
	for _, term := range p.Terms {
		terms = append(terms, term.Field+" "+term.Condition.String())
	}
	if len(terms) > 0 {
		text += " with " + strings.Join(terms, ", ")
	}
	return text
}

// Names is what exists in a lab. A pattern that names anything else is refused,
// so that a typo cannot make a check that never fails.
type Names struct {
	LSPs                   map[string]bool
	Nodes, Links, Speakers []string
}

// Filter is a checked Pattern.
type Filter struct {
	kind      events.Kind
	lsps      map[string]bool
	terms     []boundTerm
	tolerance Tolerance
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
	f := &Filter{kind: p.Kind, lsps: map[string]bool{}, tolerance: tolerance}
	for _, name := range p.LSPs {
		found, err := names.ExpandLSP(name)
		if err != nil {
			return nil, err
		}
		for _, lsp := range found {
			f.lsps[lsp] = true
		}
	}
	for _, term := range p.Terms {
		bound, err := names.bind(p.Kind, term)
		if err != nil {
			return nil, err
		}
		f.terms = append(f.terms, bound)
	}
	return f, nil
}

// ExpandLSP returns the LSPs that a name, which may hold a *, stands for.
func (n Names) ExpandLSP(name string) ([]string, error) {
	if n.LSPs[name] {
		return []string{name}, nil
	}
	all := slices.Sorted(maps.Keys(n.LSPs))
	found := slices.DeleteFunc(slices.Clone(all), func(lsp string) bool {
		matched, _ := path.Match(name, lsp) // a malformed pattern matches nothing
		return !matched
	})
	if len(found) == 0 {
		return nil, unknown("LSP", name, all)
	}
	return found, nil
}

func (n Names) bind(kind events.Kind, term Term) (boundTerm, error) {
	field, err := lookup(kind, term.Field)
	if err != nil {
		return boundTerm{}, err
	}
	if err := term.Condition.fits(field); err != nil {
		return boundTerm{}, err
	}
	var what string
	var known []string
	switch field.Name {
	case "at", "peer", "from", "to":
		what, known = "speaker", n.Speakers
	case "path":
		what, known = "node", n.Nodes
	case "link":
		what, known = "link", n.Links
	}
	for _, name := range term.Condition.texts {
		if what != "" && !slices.Contains(known, name) {
			return boundTerm{}, unknown(what, name, known)
		}
	}
	return boundTerm{field, term.Condition}, nil
}

func unknown(what, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q; there are none", what, name)
	}
	return fmt.Errorf("unknown %s %q%s; there are %s", what, name, yamlfile.Suggest(name, known), Abridge(known))
}

// Abridge joins names, up to as many as a message has room for.
func Abridge(names []string) string {
	const room = 12
	if len(names) <= room {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:room], ", "), len(names)-room)
}

// LSPs lists the LSPs that the pattern named.
func (f *Filter) LSPs() []string { return slices.Sorted(maps.Keys(f.lsps)) }

// Concerns reports whether an event is of the pattern's kind and about one of its LSPs.
func (f *Filter) Concerns(e events.Event) bool {
	return e.Body.Kind() == f.kind && (len(f.lsps) == 0 || f.lsps[e.LSP])
}

// Matches reports whether an event fits the pattern.
func (f *Filter) Matches(e events.Event) bool { return f.Concerns(e) && len(f.Mismatches(e)) == 0 }

// Mismatches names the fields in which an event that the pattern concerns differs from it.
func (f *Filter) Mismatches(e events.Event) []string {
	var fields []string
	for _, term := range f.terms {
		if !term.condition.holds(term.field, e, f.tolerance) {
			fields = append(fields, term.field.Key)
		}
	}
	return fields
}
