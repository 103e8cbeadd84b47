package scenarios

import (
	"maps"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/blame"
	"github.com/pceplab/pceplab/scenarios/internal/evidence"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// stillMissing returns a line for a failure that names several LSPs, or "".
func stillMissing(lsps match.LSPs, missing []string) string {
	if len(lsps.Keys()) == 1 {
		return ""
	}
	return "\nstill missing for " + match.Abridge(missing)
}

// Expect waits until an expectation is met, and returns the event that met it.
//
// A program that ends with a status other than 0 ends the lab, and later steps
// return that failure. If an expectation with a condition on the status is met
// by the program's exit event, Close does not return the failure as well.
func (l *Lab) Expect(e *Expectation) (events.Event, error) {
	filter, err := l.compile(e.pattern)
	if err != nil {
		return events.Event{}, err
	}
	l.begin("expect", e.String())
	if err := l.needs.Visible(e.pattern.pattern); err != nil {
		return events.Event{}, l.record.end(err)
	}
	if why := l.scope.impossible(filter); why != "" {
		return events.Event{}, l.record.end(l.provesNothing("expecting "+e.pattern.String(), neverMatches+why))
	}
	w := l.openWindow(e.options.After, e.options.Within)
	watch := l.evidence.Watch(evidence.Claim{Filter: filter}, e.options.Within)
	defer watch.Stop()
	a := awaiting{Expectation: e, lab: l, filter: filter, window: w}
	count := l.newTally(filter, e.options, filter.Matches)
	met, err := l.journal.Watch(l.ctx, w.from.Events, w.deadline, count.add)
	switch {
	case met:
		err = a.afterSuccess(count)
	case err == nil:
		return events.Event{}, l.record.end(e.pattern.unlessBlind(l, a.failure(count, watch)))
	}
	return count.last, l.record.end(err)
}

// awaiting is an expectation while its step is being taken.
type awaiting struct {
	*Expectation
	lab    *Lab
	filter *match.Filter
	window window
}

// afterSuccess notes what the events have settled. It returns an error if traffic that fell behind may have made them fit.
func (a awaiting) afterSuccess(count *tally) error {
	l := a.lab
	l.matched = journal.Mark{Events: count.after}
	l.refusals.expect(count.counted)
	if a.expectsCrash(count.last) {
		l.record.expectCrash(count.last.At)
	}
	s := a.window.loadsBehind()
	if len(s.Loads) == 0 || a.filter.IsBare() {
		return nil
	}
	loose := s.Loosen(a.filter, l.evidence.Setting)
	doubtful := slices.ContainsFunc(count.counted, func(e events.Event) bool { return !loose.Matches(e) })
	if doubtful || a.pattern.isMeasurement() && s.ChangesQueues(subjectOf(a.filter)) {
		return l.passedByLab(s)
	}
	return nil
}

// failure makes the error of an expectation whose time is over.
func (a awaiting) failure(count *tally, watch *evidence.Watch) error {
	l, s, lsps := a.lab, a.window.shortfall(), a.filter.LSPs()
	lack := watch.Lack()
	seen, _ := l.journal.Since(a.window.from.Events)
	seen = slices.DeleteFunc(slices.Clone(seen), func(e events.Event) bool {
		keys := lsps.KeysOf(e.LSP)
		return len(keys) == 1 && count.missing[keys[0]] == 0
	})
	problem := "expected " + a.String() + stillMissing(lsps, slices.Sorted(maps.Keys(count.missing))) + "\n" + a.filter.Nearest(seen)
	problem += count.whyStale()
	switch {
	case s.CouldWithhold(subjectOf(a.filter)) || a.isMetWithout(s):
		return l.failedByLab(s, problem)
	case lack != "":
		return unobservedError{l.failed(problem + "\nit was not under observation: " + lack)}
	}
	return l.failed(problem)
}

// isMetWithout reports whether the expectation could have been met without a shortfall.
// It allows for what that may have done to the values, and gives back the time that was lost.
func (a awaiting) isMetWithout(s blame.Shortfall) bool {
	if s.IsNone() {
		return false
	}
	loose := s.Loosen(a.filter, a.lab.evidence.Setting)
	count := a.lab.newTally(a.filter, a.options, func(e events.Event) bool {
		fit := a.filter.Judge(e).Fit
		return fit == match.Yes || fit == match.No && loose.Judge(e).Fit != match.No
	})
	met, _ := a.lab.journal.Watch(a.lab.ctx, a.window.from.Events, a.window.extended(s), count.add) // the step has failed either way
	return met
}
