package match

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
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
	LSPs                   LSPNames
	Nodes, Links, Speakers []string
}

// LSPNames are the names of the LSPs so far, which steps add to.
type LSPNames interface {
	Has(name string) bool
	// Names returns a new slice, in any order.
	Names() []string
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
	if err := p.checkLSPs(); err != nil {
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
	if n.LSPs.Has(name) {
		return []string{name}, nil
	}
	var found []string
	all := n.LSPs.Names()
	for _, lsp := range all {
		if fitsGlob(name, lsp) {
			found = append(found, lsp)
		}
	}
	if len(found) == 0 {
		slices.Sort(all)
		return nil, unknown("LSP", name, all)
	}
	return found, nil
}

// fitsGlob takes only * for a wildcard, since a name may hold anything that path.Match gives a meaning.
func fitsGlob(glob, name string) bool {
	prefix, rest, wild := strings.Cut(glob, "*")
	name, ok := strings.CutPrefix(name, prefix)
	if !ok || !wild {
		return ok && name == ""
	}
	parts := strings.Split(rest, "*")
	for _, part := range parts[:len(parts)-1] {
		_, name, ok = strings.Cut(name, part)
		if !ok {
			return false
		}
	}
	return strings.HasSuffix(name, parts[len(parts)-1])
}

// checkLSPs refuses to look for an LSP in an event that never has one.
func (p Pattern) checkLSPs() error {
	for _, body := range []events.Body{events.Session{}, events.Overwhelm{}, events.Step{}, events.Link{}, events.Warning{}, events.Exit{}} {
		if body.Kind() == p.Kind && len(p.LSPs) > 0 {
			return fmt.Errorf("%s events are not about an LSP", p.Kind)
		}
	}
	return nil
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
	case "path", "old-path", "unreachable":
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
