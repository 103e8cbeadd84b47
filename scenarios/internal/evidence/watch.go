package evidence

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// Claim is what a step says does not happen.
type Claim struct {
	Filter *match.Filter
	// Partial says that the step has further conditions, so that an event may meet the filter without breaking the claim.
	Partial bool
}

// Watch gathers the evidence for a claim during one step. The tracker's lock guards it.
type Watch struct {
	Claim
	tracker *Tracker
	window  span
	heard   map[*lsp]map[source]*hearing
}

// hearing is what one series has brought during a watch.
type hearing struct {
	before  events.Event  // the last report before the watch; it has no Body if there is none
	last    time.Duration // when the latest report came, or the watch began
	silence time.Duration // the longest between two of those moments
	bears   bool          // a fresh report has shown that the condition does not hold
	blind   string        // why a fresh report could not show it, although it should have
	weak    string        // why the latest report that does not bear does not
}

// Watch begins to gather evidence for the next span of time, and ends any earlier watch.
func (t *Tracker) Watch(claim Claim, length time.Duration) *Watch {
	t.mu.Lock()
	defer t.mu.Unlock()
	claim.Filter = claim.Filter.In(t.setting) // since it is applied under the lock
	now := t.now()
	t.watch = &Watch{Claim: claim, tracker: t, window: span{now, now + length}, heard: map[*lsp]map[source]*hearing{}}
	return t.watch
}

// Stop ends the gathering.
func (w *Watch) Stop() {
	w.tracker.mu.Lock()
	defer w.tracker.mu.Unlock()
	if w.tracker.watch == w {
		w.tracker.watch = nil
	}
}

func (w *Watch) see(r report) {
	kind := r.Body.Kind()
	feedsSLO := w.Filter.Kind() == sloKind && (kind == delayKind || kind == lossKind)
	if w.Filter.IsBare() || !feedsSLO && !w.Filter.Selects(r.Event) {
		return
	}
	if w.heard[r.lsp] == nil {
		w.heard[r.lsp] = map[source]*hearing{}
	}
	h := w.heard[r.lsp][sourceOf(r.Event)]
	if h == nil {
		h = &hearing{before: r.previous, last: w.window.from}
		w.heard[r.lsp][sourceOf(r.Event)] = h
	}
	if r.T > w.window.to && w.Filter.Matches(r.Event) {
		return // it is for a later step to judge
	}
	h.silence, h.last = max(h.silence, r.T-h.last), r.T
	if feedsSLO {
		h.bears = h.bears || r.fresh
	} else {
		w.weigh(h, r)
	}
}

// hearing returns what a series has brought, even if that is nothing.
func (w *Watch) hearing(l *lsp, from source) hearing {
	if h := w.heard[l][from]; h != nil {
		return *h
	}
	return hearing{before: l.latest(from), last: w.window.from}
}

// latest returns an event without a Body if a series has had no report.
func (l *lsp) latest(from source) events.Event {
	if s := l.series[from]; s != nil {
		return s.latest
	}
	return events.Event{}
}

// observed is the part of the window that must have been under observation. It leaves out
// the very beginning, in which the LSP of the previous step may still be coming up.
func (w *Watch) observed() span {
	return span{w.window.from + negligible(w.window.length()), w.window.to}
}

// Lack says why the claim could not have been broken, or returns "". The window ends with the call.
// A claim about any event of a kind, whatever that says, needs no evidence but the segment list that it names.
func (w *Watch) Lack() string {
	w.tracker.mu.Lock()
	defer w.tracker.mu.Unlock()
	w.window.to = w.tracker.now()
	if w.Filter.IsBare() {
		return w.lackOfNamedList()
	}
	switch kind := w.Filter.Kind(); kind {
	case delayKind, lossKind, bandwidthKind, livenessKind:
		return w.lackOfLSPs(w.isMeantToMeasure, w.lackOfMeasurement, fmt.Sprintf("no LSP that the step is about has its %s measured", kind))
	case sloKind:
		return w.lackOfLSPs(w.hasSLO, w.lackOfSLO, "no LSP that the step is about has a precision constraint")
	case lspKind, listKind:
		return w.lackOfLSPStates()
	case sessionKind:
		return w.lackOfSessions()
	case overwhelmKind:
		return w.lackOfOverwhelm()
	}
	return ""
}

// lackOfNamedList asks that a segment list which the claim names existed at some time in the window.
func (w *Watch) lackOfNamedList() string {
	if !w.Filter.Tests("path-id") {
		return ""
	}
	hasList := func(l *lsp) bool {
		_, found := l.states.first(w.window, func(s lspState) bool { return len(w.lists(s)) > 0 })
		return found
	}
	lackOf := func(l *lsp) string {
		if hasList(l) {
			return ""
		}
		return noSuchList
	}
	return w.lackOfLSPs(hasList, lackOf, "no LSP that the step is about has such a segment list")
}

// lackOfLSPs looks at each LSP that the claim names singly, and at those of the others that it is meant for.
func (w *Watch) lackOfLSPs(isMeant func(*lsp) bool, lackOf func(*lsp) string, ifNone string) string {
	singled := w.Filter.LSPs().Singled()
	var lacks []string
	subjects := 0
	for _, name := range w.names() {
		isSingled, lsps := slices.Contains(singled, name), w.lspsNamed(name)
		if isSingled && lsps == nil {
			lacks = append(lacks, fmt.Sprintf("LSP %q has not been reported", name))
		}
		for _, views := range lsps {
			if !isSingled && !slices.ContainsFunc(views, isMeant) {
				continue
			}
			subjects++
			if lack := lackOfAll(views, lackOf); lack != "" {
				lacks = append(lacks, fmt.Sprintf("LSP %q: %s", name, lack))
			}
		}
	}
	switch {
	case len(lacks) > 1:
		return fmt.Sprintf("%s; %d more of the LSPs were not under observation either", lacks[0], len(lacks)-1)
	case len(lacks) == 1:
		return lacks[0]
	case subjects == 0:
		return ifNone
	}
	return ""
}

// names lists the LSPs that the claim is about, in order.
func (w *Watch) names() []string {
	lsps := w.Filter.LSPs()
	names := slices.Concat(lsps.Singled(), w.tracker.definitions.Names(), slices.Collect(maps.Keys(w.tracker.lsps)))
	names = slices.DeleteFunc(names, func(name string) bool { return !lsps.Has(name) })
	slices.Sort(names)
	return slices.Compact(names)
}

// lspsNamed returns the LSPs of a name whose head-end the claim is about, also one that is only defined.
// Each has a view for every PCE of its head-end that the claim is about.
func (w *Watch) lspsNamed(name string) (lsps [][]*lsp) {
	t := w.tracker
	var heads []string
	for _, l := range t.lsps[name] {
		if !slices.Contains(heads, l.head.name) {
			heads = append(heads, l.head.name)
		}
	}
	if definition, exists := t.definitions.Lookup(name); exists && heads == nil {
		heads = []string{definition.From.Name}
	}
	for _, head := range heads {
		var views []*lsp
		pces := t.pcesOf(head)
		for _, pce := range pces {
			view := cmp.Or(t.find(head, pce, name), &lsp{name: name, head: t.pcc(head, pce)})
			if len(pces) == 1 || len(w.receivers(view)) > 0 {
				views = append(views, view)
			}
		}
		if views != nil && w.Filter.Allows("peer", head) {
			lsps = append(lsps, views)
		}
	}
	return lsps
}

// lackOfAll is content if one PCE had an LSP under observation.
func lackOfAll(views []*lsp, lackOf func(*lsp) string) (first string) {
	for _, l := range views {
		lack := lackOf(l)
		if lack == "" {
			return ""
		}
		first = cmp.Or(first, lack)
	}
	return first
}

// alreadyTrue returns a reason if the last report before the window broke the claim, or else "".
func (w *Watch) alreadyTrue(h hearing) string {
	if w.Partial || h.before.Body == nil || !w.Filter.Matches(h.before) {
		return ""
	}
	return fmt.Sprintf("it was so already, by\n  %v", h.before)
}

func clock(moment time.Duration) string { return fmt.Sprintf("%.3fs", moment.Seconds()) }
