package evidence

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/te"
)

// This file decides whether a measured value was under observation.

const noSuchList = "it has no such segment list"

// weigh enters a report of the window in its hearing.
func (w *Watch) weigh(h *hearing, r report) {
	doubt, isBlind := w.doubt(r.Event)
	switch {
	case !r.fresh:
		h.weak = cmp.Or(h.weak, "its only reports began before the last action")
	case isBlind:
		h.blind = cmp.Or(h.blind, fmt.Sprintf("the report at %s does not tell: %s", clock(r.T), doubt))
	case doubt != "":
		h.weak = "its reports do not tell: " + doubt
	default:
		h.bears = true
	}
}

// doubt says why a report does not show whether the claim holds, or returns "".
// isBlind says that the claim may well have been broken meanwhile, whatever other reports show.
func (w *Watch) doubt(e events.Event) (doubt string, isBlind bool) {
	found, lacking := w.Filter.Judge(e), w.Filter.Lacking(e)
	switch status := statusOf(e); {
	case lacking != "" && status != pm.Active:
		return fmt.Sprintf("its status is %v, and it has no %s", status, lacking), !w.Filter.Tests("status")
	case lacking != "":
		return "it has no " + lacking, false
	case found.Thin:
		return found.Doubt, false
	case found.Fit == match.Maybe:
		return found.Doubt, true
	case found.Fit == match.Yes && !w.Partial:
		return "it meets the condition, but the field in its message is saturated", true
	}
	return "", false
}

func statusOf(e events.Event) pm.Status {
	switch body := e.Body.(type) {
	case events.Delay:
		return body.Status
	case events.Loss:
		return body.Status
	}
	return pm.Active
}

// receivers lists who can be told of an LSP's measurements, among those that the claim is about.
func (w *Watch) receivers(l *lsp) []string {
	all := []string{l.head.pce}
	if w.tracker.topology.NMS != nil && l.head.pair == w.tracker.pairOf(l.head.name, topofile.NMSName) {
		all = append(all, topofile.NMSName)
	}
	return slices.DeleteFunc(all, func(name string) bool { return !w.Filter.Allows("at", name) })
}

// sources lists the series that a feature gives a receiver, among those that the claim is about.
func (w *Watch) sources(state lspState, f feature, at string) (sources []source) {
	kind := w.Filter.Kind()
	for _, id := range w.lists(state) {
		if f.isOn() && kind != delayKind {
			sources = append(sources, source{kind: kind, at: at, list: id})
			continue
		}
		for _, mode := range f.Modes.Each() {
			if w.Filter.Allows("mode", mode.String()) {
				sources = append(sources, source{kind, at, mode, id})
			}
		}
	}
	return sources
}

// lists returns the segment lists that the claim is about. 0 stands for an LSP that has none.
func (w *Watch) lists(state lspState) (ids []te.PathID) {
	for _, list := range state.lists {
		ids = append(ids, list.id)
	}
	if ids == nil {
		ids = []te.PathID{0}
	}
	return slices.DeleteFunc(ids, func(id te.PathID) bool { return !w.Filter.AllowsList(id) })
}

func (w *Watch) isMeantToMeasure(l *lsp) bool {
	return slices.ContainsFunc(w.receivers(l), func(at string) bool {
		defined, _ := w.tracker.defined(l, source{kind: w.Filter.Kind(), at: at})
		state := l.states.at(w.window.to)
		isReported := state.state != events.LSPRemoved && state.session == l.head.began
		return w.sources(state, defined, at) != nil || isReported && w.sources(state, featureOf(state.measure, w.Filter.Kind()), at) != nil
	})
}

// lackOfMeasurement is content if one receiver had all of an LSP's series under observation.
func (w *Watch) lackOfMeasurement(l *lsp) string {
	var lacks []string
	for _, at := range w.receivers(l) {
		lack := cmp.Or(w.lackOfReporting(l, at), w.lackAt(l, at))
		if lack == "" {
			return ""
		}
		lacks = append(lacks, lack)
	}
	if definition, _ := w.tracker.definitions.Lookup(l.name); definition.MeasuredByNMS || definition.Local.Quiet {
		slices.Reverse(lacks) // since the NMS's is the one that says most
	}
	return cmp.Or(cmp.Or(lacks...), "its reports go to another speaker")
}

func (w *Watch) lackAt(l *lsp, at string) string {
	t, kind, observed := w.tracker, w.Filter.Kind(), w.observed()
	moment, isOff := l.states.first(observed, func(s lspState) bool {
		f, _ := t.measured(l, s, source{kind: kind, at: at})
		return w.sources(s, f, at) == nil
	})
	state := l.states.at(observed.to)
	f, assumed := t.measured(l, state, source{kind: kind, at: at})
	sources := w.sources(state, f, at)
	switch {
	case len(w.lists(state)) == 0:
		return noSuchList
	case isOff && sources != nil:
		return fmt.Sprintf("its %s was not measured at %s", kind, clock(moment))
	case isOff && f.isOn():
		return fmt.Sprintf("its delay is measured only %v", f.Modes)
	case isOff:
		return fmt.Sprintf("its %s is not measured", kind)
	}
	for _, from := range sources {
		lack := w.lackOfValues(l, from, f)
		if kind == livenessKind {
			lack = w.lackOfLiveness(l, from, f)
		}
		// Only a report shows that the NMS is subscribed.
		if (assumed || at == topofile.NMSName) && l.latest(from).Body == nil {
			lack = fmt.Sprintf("%s has had no report of its %s, and no word that it is measured", at, kind)
		}
		if lack != "" {
			return lack
		}
	}
	return ""
}

// unchangedFor returns for how long, by the end of the window, nothing has started a measurement afresh or acted on it.
func (w *Watch) unchangedFor(l *lsp, from source) time.Duration {
	return w.window.to - max(w.tracker.acted, l.measuredSince(from, w.observed().from))
}

// lackOfLiveness relies on every change of liveness being reported at once.
func (w *Watch) lackOfLiveness(l *lsp, from source, f feature) string {
	latest, hasReport := l.latest(from).Body.(events.Liveness)
	needed := f.Interval + f.Transmit + w.tracker.lag(l, from, w.window.to)
	switch already := w.alreadyTrue(w.hearing(l, from)); {
	case already != "":
		return already
	case latest.State == pm.LivenessErrored:
		return "its liveness is reported as errored, and so is not known"
	case latest.State == pm.LivenessDown && w.window.length() > f.Transmit:
		return "" // one probe would take it up
	case w.window.length() < f.Interval || w.unchangedFor(l, from) < needed:
		return tooShort(f, needed)
	case !hasReport:
		return "its liveness has not been reported"
	}
	return ""
}

func tooShort(f feature, enough time.Duration) string {
	return fmt.Sprintf("no interval of %v was completed; watch for %v or more", f.Interval, (enough + 99*time.Millisecond).Truncate(100*time.Millisecond))
}

// lackOfValues asks for a fresh report that bears on the claim, or else for a trigger that would have sent one.
func (w *Watch) lackOfValues(l *lsp, from source, f feature) string {
	h, lag := w.hearing(l, from), w.tracker.lag(l, from, w.window.to)
	isOfOldPath := h.before.T < l.measuredSince(from, w.window.to)
	silence := max(h.silence, w.window.to-h.last)
	switch already := w.alreadyTrue(h); {
	case already != "" && (!isOfOldPath || !h.bears):
		return already
	case h.blind != "":
		return h.blind
	case f.Report > 0 && silence > 2*f.period()+lag:
		return fmt.Sprintf("no report came for %v, although one is due every %v", silence.Round(time.Millisecond), f.period())
	case h.bears:
		return ""
	}
	isTriggered := (f.Report == 0 || f.Report > f.Interval) && w.wouldTrigger(l, from, f)
	needed := 2*f.Interval + lag
	switch {
	case isTriggered && w.window.length() >= f.Interval+lag && w.unchangedFor(l, from) >= needed:
		return w.lackOfSilence(l, from, f)
	case isTriggered || w.window.length() < f.Interval:
		return tooShort(f, needed)
	case h.weak != "":
		return h.weak
	case f.Report == 0:
		return fmt.Sprintf("it has no periodic report of its %s, and no threshold or bound that would have sent one", from.kind)
	}
	return fmt.Sprintf("no report of its %s came, and one is due only every %v", from.kind, f.period())
}

func (w *Watch) wouldTrigger(l *lsp, from source, f feature) bool {
	last := l.latest(from)
	if last.Body == nil {
		last = events.Event{T: w.window.to, At: from.at, Peer: l.head.name, LSP: l.name, Body: match.Blank(from.kind)}
	}
	return w.Filter.WouldTrigger(last, f.triggers)
}

// lackOfSilence says why the absence of a triggered report does not show that the value has stayed as it was.
func (w *Watch) lackOfSilence(l *lsp, from source, f feature) string {
	if last := l.latest(from); last.Body != nil {
		if doubt, isBlind := w.doubt(last); isBlind {
			return fmt.Sprintf("its last report, at %s, does not tell: %s", clock(last.T), doubt)
		}
	}
	if f.countsData() && w.tracker.injected.traffic[l.name].at(w.window.to) == 0 {
		return "its loss is counted on its traffic, and it has none"
	}
	return ""
}

func (w *Watch) hasSLO(l *lsp) bool {
	definition, _ := w.tracker.definitions.Lookup(l.name)
	return definition.Precision != nil || l.latest(source{kind: sloKind, at: l.head.pce}).Body != nil
}

// lackOfSLO asks for a verdict of the PCE, and for a fresh report that could have changed it.
func (w *Watch) lackOfSLO(l *lsp) string {
	from := source{kind: sloKind, at: l.head.pce}
	if lack := cmp.Or(w.lackOfReporting(l, from.at), w.alreadyTrue(w.hearing(l, from))); lack != "" {
		return lack
	}
	if l.latest(from).Body == nil {
		return "the PCE has given no verdict on its SLO"
	}
	for other, h := range w.heard[l] {
		if other.kind != sloKind && other.at == from.at && h.bears {
			return ""
		}
	}
	return "no report came that could have changed the verdict on its SLO"
}
