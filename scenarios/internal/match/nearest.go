package match

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/events"
)

const shown = 4

// Nearest describes, for a failure's message, the events that came closest to
// matching, and the latest that may explain why none did.
func (f *Filter) Nearest(seen []events.Event) string {
	type miss struct {
		event  events.Event
		fields []string
	}
	var misses []miss
	var troubles, others []events.Event
	for _, e := range slices.Backward(seen) {
		switch {
		case f.repeats(e):
		case f.Concerns(e):
			misses = append(misses, miss{e, f.mismatches(e)})
		case isTrouble(e):
			troubles = append(troubles, e)
		case e.Body.Kind() != events.Step{}.Kind() && len(others) < shown:
			others = append(others, e)
		}
	}
	slices.SortStableFunc(misses, func(a, b miss) int { return cmp.Compare(len(a.fields), len(b.fields)) })
	misses = misses[:min(shown, len(misses))]
	slices.SortFunc(misses, func(a, b miss) int { return cmp.Compare(a.event.T, b.event.T) })

	var text strings.Builder
	if len(misses) == 0 {
		fmt.Fprintf(&text, "there was no such %s event", f.pattern.Kind)
		list(&text, "the last events", others)
	} else {
		text.WriteString("the nearest events:")
	}
	for _, m := range misses {
		fmt.Fprintf(&text, "\n  %v", m.event)
		if found := f.Judge(m.event); found.Fit == Maybe {
			fmt.Fprintf(&text, "\n    does not tell: %s", found.Doubt)
		} else if len(m.fields) > 0 {
			fmt.Fprintf(&text, "\n    differs in %s", strings.Join(m.fields, ", "))
		}
	}
	list(&text, "meanwhile", troubles[:min(shown, len(troubles))])
	return text.String()
}

// list writes events that are given newest first.
func list(text *strings.Builder, heading string, newestFirst []events.Event) {
	if len(newestFirst) > 0 {
		fmt.Fprintf(text, "\n%s:", heading)
	}
	for _, e := range slices.Backward(newestFirst) {
		fmt.Fprintf(text, "\n  %v", e)
	}
}

func isTrouble(e events.Event) bool {
	switch body := e.Body.(type) {
	case events.Error, events.NoPath, events.NoAnswer, events.Overwhelm, events.Warning, events.Deviation:
		return true
	case events.Session:
		return body.State == events.SessionDown
	case events.LSP:
		return body.Error != 0
	}
	return false
}
