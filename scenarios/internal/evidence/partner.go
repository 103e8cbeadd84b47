package evidence

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// noteGroup enters an LSP in the bidirectional group of its definition, if that has one.
func (t *Tracker) noteGroup(l *lsp) {
	definition, _ := t.definitions.Lookup(l.name)
	if group := definition.Bidirectional.Group; group != 0 && !slices.Contains(t.groups[group], l) {
		t.groups[group] = append(t.groups[group], l)
	}
}

// partnerPath returns the path of the LSP that carries the replies to an LSP's probes at a moment, or nil if none does.
func (t *Tracker) partnerPath(l *lsp, list te.PathID, moment time.Duration) []*topologies.Port {
	definition, _ := t.definitions.Lookup(l.name)
	for _, other := range t.groups[definition.Bidirectional.Group] {
		if state := other.states.at(moment); other.head.name == definition.To.Name && state.isProbed() {
			return state.pathOf(list)
		}
	}
	return nil
}

// ways returns what the probes of an LSP meet along a path at a moment, and what their replies do.
func (t *Tracker) ways(l *lsp, list te.PathID, path []*topologies.Port, moment time.Duration) (out, back way) {
	out, back = t.injected.along(path, moment)
	if partner := t.partnerPath(l, list, moment); partner != nil {
		back, _ = t.injected.along(partner, moment)
	}
	return out, back
}
