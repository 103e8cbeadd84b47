package scenarios

import (
	"fmt"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// tally counts the events that meet an expectation.
type tally struct {
	filter  *match.Filter
	accepts func(events.Event) bool
	isStale func(events.Event) bool

	missing map[string]int // by match.LSPs.Keys
	counted []events.Event
	last    events.Event
	after   journal.Position // the position that follows last
	stale   events.Event     // the latest that was not counted because it began before the last action
}

// newTally counts the events that accepts takes, which are usually those that match the filter.
func (l *Lab) newTally(filter *match.Filter, options scenariofile.Expect, accepts func(events.Event) bool) *tally {
	t := &tally{filter: filter, accepts: accepts, missing: map[string]int{}}
	t.isStale = func(e events.Event) bool { return options.After != scenariofile.Start && l.evidence.IsStale(e, filter) }
	for _, key := range filter.LSPs().Keys() {
		t.missing[key] = options.Count
	}
	return t
}

// add takes each event in turn, and reports whether the expectation is met.
func (t *tally) add(e events.Event, after journal.Position) bool {
	for _, key := range t.filter.LSPs().KeysOf(e.LSP) {
		if t.missing[key] == 0 || !t.accepts(e) {
			continue
		}
		if t.isStale(e) {
			t.stale = e
			continue
		}
		t.missing[key]--
		if t.missing[key] == 0 {
			delete(t.missing, key)
		}
		t.counted, t.last, t.after = append(t.counted, e), e, after
	}
	return len(t.missing) == 0
}

// whyStale returns a line for a failure about a report that was not counted, or "".
func (t *tally) whyStale() string {
	if t.stale.Body == nil {
		return ""
	}
	return fmt.Sprintf("\nthe report at %.3fs fits, but it began before the last action, and so cannot show that nothing has changed",
		t.stale.T.Seconds())
}
