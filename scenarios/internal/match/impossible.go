package match

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/topologies"
)

// Impossible says why no event can ever match in a lab of this topology, or returns "".
// definition returns an LSP that only one speaker can have, and ok is false for any other.
func (f *Filter) Impossible(t *topologies.Topology, definition func(lsp string) (_ topologies.LSP, ok bool)) string {
	var lsps []topologies.LSP
	for _, name := range f.lsps.Keys() {
		lsp, ok := definition(name)
		if !ok {
			lsps = nil
			break
		}
		lsps = append(lsps, lsp)
	}
	for i, term := range f.terms {
		why := cmp.Or(term.outOfRange(), f.contradicted(term, f.terms[:i]), f.wrongRole(term, t), f.unknownAction(term), f.wrongEnds(term, lsps), noSuchPath(term, t))
		if why != "" {
			return why
		}
	}
	return ""
}

// required returns the texts that a term asks its field to have, or nil.
func (t boundTerm) required() []string {
	if c := t.condition; c.test == equal && !c.negated {
		return c.texts
	}
	return nil
}

// outOfRange finds a condition that no value of the field's type meets.
func (t boundTerm) outOfRange() string {
	f, c := t.field, t.condition
	switch {
	case c.test == absent && !c.negated && !f.optional && !f.List:
		return f.Name + " is never left out"
	case c.test != inRange && c.test != near:
	case c.negated && c.test == inRange && c.min <= f.least && c.max >= f.most:
		return fmt.Sprintf("%s is always %v", f.Name, c.Not())
	case c.negated:
	case c.min > f.most:
		return fmt.Sprintf("%s is at most %s", f.Name, c.format(f.most))
	case c.max < f.least:
		return fmt.Sprintf("%s is at least %s", f.Name, c.format(f.least))
	case f.whole && c.test == inRange && math.Ceil(c.min/f.scale) > c.max/f.scale:
		return fmt.Sprintf("%s is counted in steps of %s", f.Name, c.format(f.scale))
	}
	return ""
}

// limit sets the range of a numeric field from its type.
func (f *Field) limit(leaf reflect.Type) {
	zero := reflect.Zero(leaf)
	f.least, f.most, f.whole = math.Inf(-1), math.Inf(1), !zero.CanFloat()
	switch {
	case zero.CanUint():
		f.least, f.most = 0, math.Exp2(float64(leaf.Bits()))-1
	case f.Unit == Share && f.kind == events.Loss{}.Kind():
		f.least, f.most = 0, 100
	case f.Unit == Count:
		f.least = 0
	}
}

// contradicted finds an earlier term on the same field that rules this one out.
func (f *Filter) contradicted(term boundTerm, earlier []boundTerm) string {
	for _, other := range earlier {
		a, b := other.condition, term.condition
		disjoint := a.test == inRange && b.test == inRange && (a.min > b.max || b.min > a.max)
		different := a.test == equal && b.test == equal && !slices.Equal(a.texts, b.texts)
		if other.field.Name == term.field.Name && !a.negated && !b.negated && (disjoint || different) {
			return fmt.Sprintf("%s cannot be both %v and %v", term.field.Name, a, b)
		}
	}
	return ""
}

// roles is a set of the kinds of speaker.
type roles uint8

const (
	pccs roles = 1 << iota
	pces
	nms
	anyRole = pccs | pces | nms
)

func (r roles) String() string {
	var names []string
	for bit, name := range []string{"a node", "a PCE", "the NMS"} {
		if r&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return cmp.Or(strings.Join(names, " or "), "always left out")
}

// endsOf returns who can be the at and the peer of a kind of event.
func endsOf(kind events.Kind) (at, peer roles) {
	switch Blank(kind).(type) {
	case events.Step, events.Link, events.Traffic, events.Trace:
		return 0, 0
	case events.Delay, events.Loss, events.Bandwidth, events.Liveness:
		return pces | nms, pccs
	case events.LSP, events.SegmentList, events.Reroute, events.SLO, events.NoPath, events.NoAnswer:
		return pces, pccs
	case events.Request:
		return pces, pccs | pces
	case events.Reply:
		return pccs | pces, pces
	case events.Action:
		return pccs | nms, 0
	case events.Exit:
		return anyRole, 0
	case events.Warning:
		return anyRole, anyRole
	}
	return pccs | pces, pccs | pces
}

func (f *Filter) wrongRole(term boundTerm, t *topologies.Topology) string {
	at, peer := endsOf(f.pattern.Kind)
	allowed, isEnd := map[string]roles{"at": at, "peer": peer}[term.field.Name]
	if !isEnd || term.required() == nil {
		return ""
	}
	name, role := term.required()[0], pces
	if _, err := t.Node(name); err == nil {
		role = pccs
	} else if name == topofile.NMSName {
		role = nms
	}
	if allowed&role != 0 {
		return ""
	}
	return fmt.Sprintf("in %s events, %s is %v, and never %s", f.pattern.Kind, term.field.Name, allowed, name)
}

func (f *Filter) unknownAction(term boundTerm) string {
	if f.pattern.Kind != (events.Step{}).Kind() || term.field.Name != "action" || term.required() == nil {
		return ""
	}
	action, known := term.required()[0], scenariofile.Actions()
	if slices.Contains(known, action) {
		return ""
	}
	return fmt.Sprintf("there is no step %q%s", action, yamlfile.Suggest(action, known))
}

// wrongEnds finds a head-end or a tail that none of the named LSPs has.
func (f *Filter) wrongEnds(term boundTerm, lsps []topologies.LSP) string {
	texts := term.required()
	_, peer := endsOf(f.pattern.Kind)
	isHead := term.field.Name == "peer" && peer == pccs
	if len(texts) == 0 || lsps == nil || !isHead && !term.field.isPath() {
		return ""
	}
	// A speaker may give a path that ends in the wrong place, but it is followed from the head-end.
	if slices.ContainsFunc(lsps, func(lsp topologies.LSP) bool { return lsp.From.Name == texts[0] }) {
		return ""
	}
	return fmt.Sprintf("LSP %q begins at %s, not at %s", lsps[0].Name, lsps[0].From.Name, texts[0])
}

func noSuchPath(term boundTerm, t *topologies.Topology) string {
	nodes := term.required()
	for i := 1; term.field.isPath() && i < len(nodes); i++ {
		from, _ := t.Node(nodes[i-1]) // bind has found it
		if !slices.ContainsFunc(from.Ports, func(p *topologies.Port) bool { return p.Peer.Node.Name == nodes[i] }) {
			return fmt.Sprintf("no link joins %s and %s", nodes[i-1], nodes[i])
		}
	}
	return ""
}
