package scenarios

import (
	"cmp"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/blame"
	"github.com/pceplab/pceplab/scenarios/internal/evidence"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// Prohibition is a never step, and a Gomega matcher for a *Lab:
//
//	Expect(lab).To(NeverSee(Event("overwhelm"), 10*time.Second))
type Prohibition struct {
	matcher
	pattern    Pattern
	span       time.Duration
	allowEmpty bool
}

// NeverSee watches for a span of the lab's time, and fails at the first such event. It
// watches from its own beginning, or from that of a Send or a Request just before it.
//
// If the pattern has a condition on a measured value or on a state, the step also
// fails unless that was under observation, since it then proves nothing.
func NeverSee(p Pattern, span time.Duration) *Prohibition {
	n := &Prohibition{pattern: p, span: span}
	n.check = func(l *Lab) error { return l.Never(n) }
	return n
}

// AllowEmpty lets the step pass even if it proves nothing.
func (p *Prohibition) AllowEmpty() *Prohibition {
	p.allowEmpty = true
	return p
}

func (p *Prohibition) String() string { return fmt.Sprintf("%v, for %v", p.pattern, p.span) }

// Never watches for as long as a prohibition says.
func (l *Lab) Never(p *Prohibition) error {
	filter, err := l.compile(p.pattern)
	if err != nil {
		return err
	}
	if p.span <= 0 {
		return fmt.Errorf("watching for %v could never fail", p.span)
	}
	w := l.beginNever(p.String(), p.span)
	if err := l.needs.Visible(p.pattern.pattern); err != nil {
		return l.record.end(err)
	}
	if why := l.scope.impossible(filter); why != "" && !p.allowEmpty {
		return l.record.end(l.noEvidence(p.String(), neverMatches+why))
	}
	watch := l.evidence.Watch(evidence.Claim{Filter: filter}, p.span)
	defer watch.Stop()
	culprit, found, err := l.firstMatch(filter, w.from.Events, w.deadline)
	if found {
		err = p.broken(l, filter, w, culprit)
	} else if err == nil {
		err = p.pattern.unlessBlind(l, p.unbroken(l, filter, w, watch))
	}
	return l.record.end(err)
}

// beginNever announces a never step. It watches from its own beginning, unless
// a message has just been sent: the answer may then be in already.
func (l *Lab) beginNever(text string, span time.Duration) window {
	previous := l.record.currentAction()
	from := l.begin("never", text)
	if previous == "send" || previous == "request" {
		from = l.acted.events
	}
	return l.newWindow(journal.Mark{Events: from}, l.acted, span)
}

func (l *Lab) firstMatch(filter *match.Filter, from journal.Position, deadline time.Duration) (first events.Event, found bool, err error) {
	found, err = l.journal.Watch(l.ctx, from, deadline, func(e events.Event, _ journal.Position) bool {
		first = e
		return filter.Matches(e)
	})
	return first, found, err
}

// broken makes the error for an event that the prohibition rules out.
func (p *Prohibition) broken(l *Lab, filter *match.Filter, w window, culprit events.Event) error {
	problem, s := fmt.Sprintf("expected no %v, but saw\n  %v", p, culprit), w.shortfall()
	isTriggered := filter.IsBare() && l.evidence.HasTriggers(culprit.LSP, filter.Kind())
	if s.CouldCause(culprit, isTriggered) || !s.Loosen(filter, l.evidence.Setting).Matches(culprit) {
		return l.failedByLab(s, problem)
	}
	return l.failed(problem)
}

// unbroken decides a prohibition whose time has passed without such an event.
func (p *Prohibition) unbroken(l *Lab, filter *match.Filter, w window, watch *evidence.Watch) error {
	err := l.held(w, subjectOf(filter), func(deadline time.Duration) (bool, error) {
		_, found, err := l.firstMatch(filter, w.from.Events, deadline)
		return found, err
	})
	if err != nil || p.allowEmpty {
		return err
	}
	return cmp.Or(l.unlessUnnamed(filter.LSPs(), p.pattern.isMeasurement()), l.noEvidence(p.String(), watch.Lack()))
}

// held returns an error if the lab's own shortfall may be why a never step has seen nothing.
// It has the step watch on for the time that was lost, through comesBy.
func (l *Lab) held(w window, subject blame.Subject, comesBy func(deadline time.Duration) (bool, error)) (err error) {
	s := w.ownShortfall()
	isOpen := s.CouldHide(subject)
	if !isOpen && s.Lost > 0 {
		isOpen, err = comesBy(w.extended(s))
	}
	if isOpen {
		return l.passedByLab(s)
	}
	return err
}

// noEvidence returns the error of a never step that lacks evidence, or nil if lack is "".
func (l *Lab) noEvidence(text, lack string) error {
	if lack == "" {
		return nil
	}
	return l.provesNothing("seeing no "+text+",", lack+"\nallow-empty: true, or AllowEmpty in Go, accepts that on purpose")
}
