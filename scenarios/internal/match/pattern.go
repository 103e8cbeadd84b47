package match

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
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
	// Substitutes are the speakers that stand in for others. Whether an LSP that
	// forwards is up or active is theirs to choose (RFC 8231, section 7.3).
	Substitutes []string
}

// LSPNames are the names of the LSPs so far, which steps add to.
type LSPNames interface {
	Has(name string) bool
	// Names returns a new slice, in any order.
	Names() []string
	// Open reports whether a peer may name LSPs that nobody has defined.
	Open() bool
	// Lookup returns the definition in force, if the LSP is meant to exist.
	Lookup(name string) (lsp topologies.LSP, exists bool)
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
	if field.ID {
		term.Condition.texts, err = spellIDs(field, term.Condition.texts)
		return boundTerm{field, term.Condition}, err
	}
	var what string
	var known []string
	switch field.Name {
	case "at", "peer", "from", "to":
		what, known = "speaker", n.Speakers
	case "rule":
		return boundTerm{field, term.Condition}, checkRule(term.Condition)
	case "path", "old-path", "unreachable", "leaves", "via":
		what, known = "node", n.Nodes
	case "exclude":
		what, known = "node or link", slices.Concat(n.Nodes, n.Links)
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

// spellIDs returns SIDs or SRLGs as events spell them, and refuses a text that is none.
func spellIDs(field Field, texts []string) ([]string, error) {
	spelt := make([]string, len(texts))
	for i, text := range texts {
		form, rest, _ := strings.Cut(text, ":")
		index, notIndex := strconv.ParseUint(rest, 10, 32)
		nai, notNAI := netip.ParseAddr(rest)
		switch {
		case field.Name == "exclude-srlg":
			srlg, err := strconv.ParseUint(text, 10, 32)
			if err != nil {
				return nil, fmt.Errorf("%q is not the number of an SRLG", text)
			}
			spelt[i] = strconv.FormatUint(srlg, 10)
		case field.List && form == "index" && notIndex == nil:
			spelt[i] = fmt.Sprint("index:", index)
		case field.List && form == "nai" && notNAI == nil:
			spelt[i] = fmt.Sprint("nai:", nai)
		default:
			var sid te.SID
			if err := sid.UnmarshalText([]byte(text)); err != nil {
				return nil, err
			}
			spelt[i] = sid.String()
		}
	}
	return spelt, nil
}

// checkRule refuses a condition that no rule's name meets.
func checkRule(c Condition) error {
	var ids []string
	for _, rule := range rules.All() {
		ids = append(ids, rule.ID)
	}
	for _, text := range c.texts {
		if !slices.ContainsFunc(ids, func(id string) bool { return id == text || c.test == contains && strings.Contains(id, text) }) {
			return fmt.Errorf("unknown rule %q%s; docs/rules.md lists them", text, yamlfile.Suggest(text, ids))
		}
	}
	return nil
}

// CheckSpeaker refuses a name that is no speaker's.
func (n Names) CheckSpeaker(name string) error {
	if slices.Contains(n.Speakers, name) {
		return nil
	}
	return unknown("speaker", name, n.Speakers)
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

// Value returns the one text that a field must have, or "" if the pattern does not say.
func (p Pattern) Value(field string) string {
	for _, t := range p.Terms {
		if c := t.Condition; t.Field == field && c.test == equal && !c.negated && len(c.texts) == 1 {
			return c.texts[0]
		}
	}
	return ""
}

// Tests reports whether the pattern has a condition on a field.
func (p Pattern) Tests(field string) bool {
	return slices.ContainsFunc(p.Terms, func(t Term) bool { return t.Field == field })
}
