package evidence

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// The kinds of event that this package knows more about than their name.
var (
	delayKind     = events.Delay{}.Kind()
	lossKind      = events.Loss{}.Kind()
	bandwidthKind = events.Bandwidth{}.Kind()
	livenessKind  = events.Liveness{}.Kind()
	sloKind       = events.SLO{}.Kind()
	lspKind       = events.LSP{}.Kind()
	listKind      = events.SegmentList{}.Kind()
	sessionKind   = events.Session{}.Kind()
	overwhelmKind = events.Overwhelm{}.Kind()
)

// feature says how one kind of value is measured and reported. The zero value is not measured.
type feature struct {
	pm.Schedule
	triggers match.Triggers
}

func (f feature) isOn() bool { return f.Interval > 0 }

// period is the time that a periodic report covers.
func (f feature) period() time.Duration { return max(f.Report, f.Interval) }

func (f feature) countsData() bool { return f.Methods&pm.Direct != 0 }

func attributes[V pm.Value](a *pm.Attributes[V]) feature {
	if a == nil {
		return feature{}
	}
	return feature{a.Schedule, match.TriggersOf(a.Triggers)}
}

func featureOf(config pm.Config, kind events.Kind) feature {
	switch {
	case kind == delayKind:
		return attributes(config.Delay)
	case kind == lossKind:
		return attributes(config.Loss)
	case kind == bandwidthKind:
		return attributes(config.Bandwidth)
	case kind == livenessKind && config.Liveness != nil:
		return feature{Schedule: *config.Liveness}
	}
	return feature{}
}

// Measured lists the kinds of event that a configuration gives.
func Measured(config pm.Config) []events.Kind {
	all := []events.Kind{delayKind, lossKind, bandwidthKind, livenessKind}
	return slices.DeleteFunc(all, func(kind events.Kind) bool { return !featureOf(config, kind).isOn() })
}

// measured returns how a state of an LSP is measured for the receiver of a source. The
// head-end's word counts first. assumed says that it has given none, so that the definition stands in.
func (t *Tracker) measured(l *lsp, state lspState, from source) (f feature, assumed bool) {
	if f := featureOf(state.measure, from.kind); f.isOn() {
		return f, false
	}
	if f, isPrivate := t.defined(l, from); isPrivate || !l.echoes {
		return f, true
	}
	return feature{}, false
}

// defined returns what an LSP's definition asks for the receiver of a source. isPrivate says that PCEP does not carry it.
func (t *Tracker) defined(l *lsp, from source) (f feature, isPrivate bool) {
	definition, exists := t.definitions.Lookup(l.name)
	if !exists || definition.From.Name != l.head.name {
		return feature{}, false
	}
	isPrivate = definition.MeasuredByNMS || definition.Local.Quiet
	if isPrivate && from.at != topofile.NMSName {
		return feature{}, true
	}
	return featureOf(definition.Measure, from.kind), isPrivate
}

// measuredSince returns when the statistics began that a feature has at a moment: a new path or new attributes start them afresh.
func (l *lsp) measuredSince(from source, moment time.Duration) time.Duration {
	return l.states.steadySince(moment, func(a, b lspState) bool {
		return a.isProbed() == b.isProbed() && slices.Equal(a.pathOf(from.list), b.pathOf(from.list)) &&
			featureOf(a.measure, from.kind) == featureOf(b.measure, from.kind)
	})
}

// How long a head-end waits for a probe before it gives it up; see docs/measurements.md.
const (
	patienceAfterLater = 250 * time.Millisecond
	patienceForDelay   = 2 * time.Second
	patienceForLoss    = 5 * time.Second
)

// lag returns how long after the end of an interval its report may arrive, as the network is at a moment.
func (t *Tracker) lag(l *lsp, from source, moment time.Duration) time.Duration {
	toPCE, _ := t.management(l.head)
	reporting := way{}.then(toPCE.at(moment))
	out, back := t.ways(l, from.list, l.states.at(moment).pathOf(from.list), moment)
	waiting := out.delay + out.jitter + back.delay + back.jitter
	switch kind, isCut := from.kind, out.cut || back.cut; {
	case kind != delayKind && kind != lossKind:
		waiting = 0
	case isCut && kind == delayKind:
		waiting = max(patienceForDelay, patienceAfterLater+2*waiting)
	case isCut:
		waiting = max(patienceForLoss, patienceAfterLater+2*waiting)
	case out.loss > 0 || back.loss > 0:
		waiting = patienceAfterLater + 2*waiting
	}
	return waiting + reporting.delay + reporting.jitter
}
