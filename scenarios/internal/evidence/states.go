package evidence

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
)

// This file decides whether LSPs and sessions were under observation.

// lackOfContact says why a PCC could not have told a receiver anything during the window.
func (w *Watch) lackOfContact(p *pcc, at string) string {
	observed := w.observed()
	if moment, found := p.sessions.first(observed, func(up int) bool { return up == 0 }); found && at != topofile.NMSName {
		return fmt.Sprintf("%s had no session at %s", p.name, clock(moment))
	}
	toPCE, fromPCE := w.tracker.management(p)
	for _, lane := range []timeline[events.Link]{toPCE, fromPCE} {
		if moment, found := lane.first(observed, isCut); found {
			return fmt.Sprintf("the link from %s to %s was cut at %s", p.name, at, clock(moment))
		}
	}
	return ""
}

// lackOfReporting says why an LSP's measurements could not have reached a receiver during the window.
func (w *Watch) lackOfReporting(l *lsp, at string) string {
	if lack := w.lackOfContact(l.head, at); lack != "" {
		return lack
	}
	observed, isPCE := w.observed(), at != topofile.NMSName
	if moment, found := l.head.pceOverwhelmed.first(observed, func(is bool) bool { return is }); found && isPCE {
		return fmt.Sprintf("%s was overwhelmed at %s, and took no reports", at, clock(moment))
	}
	moment, found := l.states.first(observed, func(s lspState) bool {
		// The NMS also hears of an LSP that no session tells of.
		isKnown := s.state != "" && s.session == l.head.began
		return isKnown && !s.isProbed() || !isKnown && isPCE
	})
	switch state := l.states.at(moment); {
	case !found:
		return ""
	case state.state == "" || state.forwards():
		return fmt.Sprintf("it was not up at %s; %s had not reported it", clock(moment), l.head.name)
	default:
		return fmt.Sprintf("it was not up at %s, but %s", clock(moment), state.state)
	}
}

// lackOfLSPStates asks for each LSP that is named singly, or else for any one.
func (w *Watch) lackOfLSPStates() string {
	// An LSP that does not exist can still come up, but it can neither move nor go down.
	if wanted := events.LSPState(w.Filter.Value("state")); wanted == events.LSPGoingUp || (lspState{state: wanted}).forwards() {
		return w.lackOfNewLSPs()
	}
	isObserved := func(l *lsp) bool { return w.lackOfExistingLSP(l) == "" }
	return w.lackOfLSPs(isObserved, w.lackOfExistingLSP, "no session had an LSP that could have changed in this way")
}

func (w *Watch) lackOfNewLSPs() string {
	for _, name := range w.Filter.LSPs().Singled() {
		for _, views := range w.lspsNamed(name) {
			if lack := lackOfAll(views, w.lackOfLSPState); lack != "" {
				return fmt.Sprintf("LSP %q: %s", name, lack)
			}
		}
	}
	return w.lackOfAnyContact()
}

func (w *Watch) lackOfExistingLSP(l *lsp) string {
	moment := w.observed().from
	if state := l.states.at(moment).state; state == "" || state == events.LSPRemoved {
		return fmt.Sprintf("%s had no such LSP at %s", l.head.name, clock(moment))
	}
	return w.lackOfLSPState(l)
}

func (w *Watch) lackOfLSPState(l *lsp) string {
	kind, state := w.Filter.Kind(), l.states.at(w.window.to)
	lack := w.lackOfContact(l.head, l.head.pce)
	switch {
	case kind == listKind && state.state != "" && (state.lists == nil || len(w.lists(state)) == 0):
		return cmp.Or(lack, noSuchList)
	case kind == lspKind && len(state.lists) > 1 && (w.Filter.Tests("path") || w.Filter.Tests("segments")):
		return cmp.Or(lack, "it has several paths, which are in its segment-list events")
	case kind == lspKind:
		state.lists = nil
	}
	// PCEs are told different things of a delegation, so what one of them has heard is enough.
	for _, pce := range w.tracker.pcesOf(l.head.name) {
		if view := w.tracker.find(l.head.name, pce, l.name); view != nil {
			for _, id := range w.lists(state) {
				lack = cmp.Or(lack, w.alreadyTrue(w.hearing(view, source{kind: kind, at: pce, list: id})))
			}
		}
	}
	return lack
}

// lackOfAnyContact is content with one of the sessions that the claim is about.
func (w *Watch) lackOfAnyContact() string {
	lack := "there was no session"
	pccs, _ := w.sessionEnds()
	for _, p := range pccs {
		if lack = w.lackOfContact(p, p.pce); lack == "" {
			break
		}
	}
	return lack
}

// sessionEnds returns the PCCs whose sessions the claim is about. isNamed says that it names one.
func (w *Watch) sessionEnds() (pccs []*pcc, isNamed bool) {
	t := w.tracker
	for _, name := range []string{w.Filter.Value("at"), w.Filter.Value("peer")} {
		if _, err := t.topology.Node(name); err == nil {
			for _, pce := range t.pcesOf(name) {
				pccs = append(pccs, t.pcc(name, pce))
			}
			isNamed = true
			break
		}
	}
	if !isNamed {
		pccs = slices.SortedFunc(maps.Values(t.pccs), func(a, b *pcc) int { return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.pce, b.pce)) })
	} else if len(pccs) == 1 {
		return pccs, true
	}
	pccs = slices.DeleteFunc(pccs, func(p *pcc) bool {
		toPCE, toPCC := w.directions(p)
		return !toPCE && !toPCC
	})
	return pccs, isNamed && len(pccs) > 0
}

// directions reports whether the claim is about what a PCC tells its PCE, and about what it is told.
func (w *Watch) directions(p *pcc) (toPCE, toPCC bool) {
	return w.Filter.Allows("at", p.pce) && w.Filter.Allows("peer", p.name), w.Filter.Allows("at", p.name) && w.Filter.Allows("peer", p.pce)
}

func (w *Watch) lackOfSessions() string {
	pccs, isNamed := w.sessionEnds()
	if w.Filter.Value("state") == string(events.SessionUp) {
		if isNamed && !slices.ContainsFunc(pccs, func(p *pcc) bool { return p.sessions.at(w.window.from) == 0 }) {
			return fmt.Sprintf("the session of %s was up already", pccs[0].name)
		}
		return ""
	}
	switch moment := w.observed().from; {
	case slices.ContainsFunc(pccs, func(p *pcc) bool { return p.sessions.at(moment) > 0 }):
		return ""
	case isNamed:
		return fmt.Sprintf("%s had no session at %s that could have gone down", pccs[0].name, clock(moment))
	default:
		return fmt.Sprintf("there was no session at %s that could have gone down", clock(moment))
	}
}

func (w *Watch) lackOfOverwhelm() string {
	pccs, _ := w.sessionEnds()
	lack, overwhelmed := w.lackOfAnyContact(), ""
	for _, p := range pccs {
		switch toPCE, toPCC := w.directions(p); {
		case toPCC && p.pceOverwhelmed.at(w.window.from):
			overwhelmed = p.pce
		case toPCE && p.overwhelmed.at(w.window.from):
			overwhelmed = p.name
		}
	}
	switch wanted := events.OverwhelmState(w.Filter.Value("state")); {
	case lack != "":
		return lack
	case wanted == events.Entered && overwhelmed != "":
		return overwhelmed + " was overwhelmed already"
	case wanted == events.Cleared && overwhelmed == "":
		return "nobody was overwhelmed, so there was nothing to clear"
	}
	return ""
}
