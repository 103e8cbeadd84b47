package pcc

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/pcep"
)

// announce tells the PCEs and the gNMI subscribers of an LSP's new state, and of
// what that did to other LSPs. answering is the request that made the change, if one did.
func (h *headEnd) announce(l *lsp, answering reference) {
	h.announceAffected(l, answering)
	for _, list := range l.lists {
		if list.errored {
			// No meter runs, so none will ever report the Errored status.
			h.intervalEnded(list, list.latest())
			h.reportDue(list, list.latest())
		}
	}
}

// announceAffected announces subject, which may be nil, and each LSP that a steering has
// changed. Active LSPs come last, so that no PCE sees two of them in one policy.
func (h *headEnd) announceAffected(subject *lsp, answering reference) {
	all := h.steerings.takeAffected()
	if subject != nil {
		all = append(slices.DeleteFunc(all, func(l *lsp) bool { return l == subject }), subject)
	}
	rank := func(l *lsp) uint64 { return oneIf(l.state() == pcep.LSPActive) }
	slices.SortStableFunc(all, func(a, b *lsp) int { return cmp.Compare(rank(a), rank(b)) })
	for _, l := range all {
		switch {
		case l == subject:
			h.announceOne(l, answering)
		case l.steering != nil && l.outlook() != l.announced.outlook:
			h.announceOne(l, reference{})
		}
	}
}

// announceOne tells the PCE that has control last, so that two PCEs never both believe that they have it.
func (h *headEnd) announceOne(l *lsp, answering reference) {
	for _, p := range h.peers {
		if p != l.controller {
			p.reporter.sendState(l, answering)
		}
	}
	if l.controller != nil {
		l.controller.reporter.sendState(l, answering)
	}
	l.announced = announcement{outlook: l.outlook(), groups: l.Associations, instance: l.instance}
	h.publisher.publishState(l)
}
