package evidence

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/topologies"
)

// report is an event about an LSP, with the time that its values are of.
type report struct {
	events.Event
	lsp      *lsp
	previous events.Event // of its series; it has no Body if there is none
	feature  feature      // zero if it is not known

	periodic bool
	began    time.Duration // when its first probe left
	// fresh says that it covers a whole interval since the last step that acted.
	fresh bool
}

// negligible returns the part of a stretch of time that is too small to decide anything.
func negligible(d time.Duration) time.Duration { return d / 10 }

// place works out which time a report covers. The wire does not say, so this goes by its arrival and its attributes.
func (t *Tracker) place(l *lsp, e, previous events.Event) report {
	r := report{Event: e, lsp: l, previous: previous, began: e.T, fresh: true}
	from := sourceOf(e)
	r.feature, _ = t.measured(l, l.states.at(e.T), from)
	f, since := r.feature, l.measuredSince(from, e.T)
	if !f.isOn() || from.kind == livenessKind || since >= t.acted {
		return r
	}
	lag := t.lag(l, from, e.T)
	lastBegan := e.T - lag - f.Interval
	if previous.Body != nil { // whose last interval had ended
		lastBegan = max(lastBegan, previous.T-t.lag(l, from, previous.T))
	}
	r.fresh = lastBegan+f.Transmit+negligible(f.Interval) >= t.acted

	quietSince := max(previous.T, since)
	r.periodic = f.Report > 0 && (f.Report <= f.Interval || e.T-quietSince+lag >= f.Report-negligible(f.Report))
	r.began = lastBegan
	if r.periodic {
		r.began = min(lastBegan+f.Interval-f.period(), quietSince)
	}
	r.began = max(r.began, since) + f.Transmit
	return r
}

// Setting returns what is known of a report besides its content.
func (t *Tracker) Setting(e events.Event) match.Setting {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.setting(e)
}

func (t *Tracker) setting(e events.Event) match.Setting {
	l := t.find(e.Peer, e.At, e.LSP)
	if l == nil {
		return match.Setting{}
	}
	state := l.states.at(e.T)
	f, _ := t.measured(l, state, sourceOf(e))
	s := match.Setting{Hops: len(state.pathOf(sourceOf(e).list)), Interval: f.Interval, CountsData: f.countsData(), Offered: t.injected.traffic[l.name].at(e.T)}
	covered := f.period()
	if f.triggers != (match.Triggers{}) { // and so it may be of one interval
		covered = f.Interval
	}
	if f.Transmit > 0 {
		s.Probes = uint64(covered / f.Transmit)
	}
	return s
}

// Hops returns the length of the longest path that an LSP of this name has now.
func (t *Tracker) Hops(name string) (hops int) {
	for _, path := range t.paths(name) {
		hops = max(hops, len(path))
	}
	return hops
}

func (t *Tracker) paths(name string) (paths [][]*topologies.Port) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, l := range t.lsps[name] {
		state := l.states.at(t.now())
		paths = append(paths, state.path)
		for _, list := range state.lists {
			paths = append(paths, list.path)
		}
	}
	return paths
}

// IsLimited reports whether a link of an LSP has a rate, so that the LSP's traffic can fill a queue.
func (t *Tracker) IsLimited(name string) bool {
	paths := t.paths(name)
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.ContainsFunc(paths, func(path []*topologies.Port) bool { return t.injected.isLimited(path, t.now()) })
}

// HasTriggers reports whether a change in a kind of value can bring a report on an LSP ahead of the schedule.
func (t *Tracker) HasTriggers(name string, kind events.Kind) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	definition, _ := t.definitions.Lookup(name)
	features := []feature{featureOf(definition.Measure, kind)}
	for _, l := range t.lsps[name] {
		features = append(features, featureOf(l.states.at(t.now()).measure, kind))
	}
	return slices.ContainsFunc(features, func(f feature) bool { return f.triggers != match.Triggers{} })
}
