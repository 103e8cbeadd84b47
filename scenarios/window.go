package scenarios

import (
	"maps"
	"time"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/scenarios/internal/blame"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// window is the time that a check looks at, and how well the lab has worked in it.
type window struct {
	lab      *Lab
	from     journal.Mark
	deadline time.Duration
	cause    healthReading // from when a fault of the lab can bear on the check
	begun    healthReading // when the step began
}

func (l *Lab) newWindow(from journal.Mark, cause healthReading, span time.Duration) window {
	begun := l.readHealth(from.Events)
	return window{l, from, begun.at + span, cause, begun}
}

// openWindow returns the window of an expect step.
func (l *Lab) openWindow(after scenariofile.After, within time.Duration) window {
	switch after {
	case scenariofile.Start:
		return l.newWindow(journal.Mark{}, healthReading{}, within)
	case scenariofile.Previous:
		return l.newWindow(l.matched, l.acted, within)
	default:
		return l.newWindow(journal.Mark{Events: l.acted.events}, l.acted, within)
	}
}

// ownShortfall says how the lab has fallen short during the step. A lab without
// probes shows a stall only by how late the step has woken up from its deadline.
func (w window) ownShortfall() blame.Shortfall {
	const lateWakeUp = 20 * time.Millisecond // as for a probe
	overslept := w.lab.Now() - w.deadline
	s := w.lab.shortfall(w.begun)
	if overslept > max(lateWakeUp, s.Lost) {
		s.Lost = overslept
		s.Stalled = blame.IsStall(s.Lost, w.deadline-w.begun.at)
	}
	return s
}

// shortfall says how the lab has fallen short since the action that the step checks.
func (w window) shortfall() blame.Shortfall {
	own, s := w.ownShortfall(), w.lab.shortfall(w.cause)
	s.Lost, s.Stalled = max(s.Lost, own.Lost), s.Stalled || own.Stalled
	return s
}

// loadsBehind is the part of shortfall that is about traffic whose rate was not the one asked for.
func (w window) loadsBehind() blame.Shortfall {
	loads := w.lab.lateLoads(w.cause)
	maps.DeleteFunc(loads, func(_ string, load blame.Load) bool { return !load.Behind })
	return blame.Shortfall{Loads: loads}
}

// extended returns a deadline that gives back the time that was lost, up to the step's own length.
func (w window) extended(s blame.Shortfall) time.Duration {
	return max(w.lab.Now(), w.deadline) + min(s.Lost, w.deadline-w.begun.at)
}

func subjectOf(filter *match.Filter) blame.Subject {
	return blame.Subject{Kind: filter.Kind(), LSPs: filter.LSPs()}
}
