package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/scenarios/internal/blame"
	"github.com/pceplab/pceplab/scenarios/internal/evidence"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/message"
)

// messageCheck is an expect or a never step about PCEP messages.
type messageCheck struct {
	lab    *Lab
	lsps   match.LSPs
	filter *message.Filter
	// measured is what the check says of measured values, as a filter of their events. It is nil if that is nothing.
	measured *match.Filter
}

func newMessageCheck(l *Lab, p *message.Pattern) (c messageCheck, err error) {
	c.lab = l
	if c.lsps, err = l.scope.names.SelectLSPs(p.LSPs); err != nil {
		return c, err
	}
	c.filter = message.NewFilter(p, c.lsps, tolerance(), l.evidence.Hops)
	if p.Measured != nil {
		c.measured, err = l.compile(Pattern{p.Measured.Pattern})
	}
	return c, err
}

// subject is about no kind of event, unless the check is about measured values.
func (c messageCheck) subject() blame.Subject {
	if c.measured == nil {
		return blame.Subject{}
	}
	return subjectOf(c.measured)
}

// forgiving returns the check with a tolerance that takes in the time that the lab has lost.
func (c messageCheck) forgiving(s blame.Shortfall) messageCheck {
	wider := tolerance()
	wider.Late += s.Lost
	c.filter = message.NewFilter(c.filter.Pattern, c.lsps, wider, c.lab.evidence.Hops)
	return c
}

// sighting is how the wait for messages has ended.
type sighting struct {
	missing []string     // of match.LSPs.Keys
	miss    string       // how a gap was outside the range
	after   journal.Mark // the message that met the expectation
}

func (s sighting) isMet() bool { return len(s.missing) == 0 && s.miss == "" }

func (c messageCheck) await(from journal.Mark, deadline time.Duration, count int) (s sighting, err error) {
	l, f, counter := c.lab, c.filter, message.NewCounter(c.filter)
	s.missing = c.lsps.Keys()
	_, err = l.journal.WatchMessages(l.ctx, from, deadline, func(m journal.Message) bool {
		steps, _ := counter.Add(m)
		for _, step := range steps {
			if s.miss = f.Miss(step); s.miss != "" {
				s.miss += ":\n" + f.Describe(m)
				return true
			}
			if step.Count >= count {
				s.missing = slices.DeleteFunc(s.missing, func(lsp string) bool { return lsp == step.LSP })
			}
		}
		s.after = m.After
		return len(s.missing) == 0
	})
	return s, err
}

func (c messageCheck) expect(options scenariofile.Expect) error {
	l, f := c.lab, c.filter
	text := describeExpectation(f, options)
	l.begin("expect", text)
	w := l.openWindow(options.After, options.Within)
	seen, err := c.await(w.from, w.deadline, options.Count)
	switch {
	case seen.isMet():
		l.matched = seen.after
		l.refusals.expectMessages(f.Type, c.lsps)
		return l.record.end(c.unlessStale(w, options, text))
	case seen.miss != "":
		return l.record.end(c.missed(w, options.Count, "expected "+text+", but "+seen.miss))
	case err != nil:
		return l.record.end(err)
	}
	problem := "expected " + text + stillMissing(c.lsps, seen.missing) + "\n" + f.Nearest(l.journal.MessagesSince(w.from))
	return l.record.end(l.unlessBlind(c.missed(w, options.Count, problem), f.From, f.To))
}

// unlessStale holds messages that have met an expectation of measured values to the rule for their events.
func (c messageCheck) unlessStale(w window, options scenariofile.Expect, text string) error {
	if c.measured == nil || !(Pattern{c.filter.Measured.Pattern}).isMeasurement() {
		return nil
	}
	// A message's events follow it at once. Only if one of them is stale is there more to wait for.
	const atOnce = 100 * time.Millisecond
	l, stale := c.lab, ""
	for _, deadline := range []time.Duration{l.Now() + atOnce, w.deadline} {
		count := l.newTally(c.measured, options, c.measured.Matches)
		met, err := l.journal.Watch(l.ctx, w.from.Events, deadline, count.add)
		if stale = count.whyStale(); met || err != nil || stale == "" {
			return err
		}
	}
	return l.failed("expected " + text + stale)
}

// failure makes the error of a check that has not held. holds takes the
// check again, as it would have gone without the time that the lab has lost.
func (c messageCheck) failure(w window, problem string, holds func(messageCheck, blame.Shortfall) bool) error {
	s := w.shortfall()
	if s.CouldWithhold(c.subject()) || s.Miscounts(c.subject()) || s.Lost > 0 && holds(c.forgiving(s), s) {
		return c.lab.failedByLab(s, problem)
	}
	return c.lab.failed(problem)
}

// missed is failure for an expectation that was not met.
func (c messageCheck) missed(w window, count int, problem string) error {
	return c.failure(w, problem, func(again messageCheck, s blame.Shortfall) bool {
		seen, _ := again.await(w.from, w.extended(s), count) // the step has failed either way
		return seen.isMet()
	})
}

// breach watches for the messages that a never step rules out, and describes the first breach, if there is one.
func (c messageCheck) breach(from journal.Mark, deadline time.Duration) (breach string, err error) {
	l, f, counter := c.lab, c.filter, message.NewCounter(c.filter)
	var culprit journal.Message
	found, err := l.journal.WatchMessages(l.ctx, from, deadline, func(m journal.Message) bool {
		culprit = m
		steps, fits := counter.Add(m)
		return fits && (f.Gap == nil || slices.ContainsFunc(steps, f.Hit))
	})
	switch overdue := counter.Overdue(l.Now()); {
	case found:
		return "saw\n" + f.Describe(culprit), nil
	case err != nil:
		return "", err
	case overdue == "" && f.Gap != nil && f.Gap.Max == 0 && counter.Empty():
		return "none came at all", nil
	default:
		return overdue, nil
	}
}

func (c messageCheck) never(given scenariofile.Never) error {
	l, f := c.lab, c.filter
	text := fmt.Sprintf("%v, for %v", f, given.For)
	w := l.beginNever(text, given.For)
	lack := func() string { return "" }
	if c.measured != nil {
		watch := l.evidence.Watch(evidence.Claim{Filter: c.measured, Partial: f.Measured.Partial}, given.For)
		defer watch.Stop()
		lack = watch.Lack
	}
	breach, err := c.breach(w.from, w.deadline)
	switch {
	case breach != "":
		err = c.broken(w, fmt.Sprintf("expected no %s, but %s", text, breach))
	case err == nil:
		err = l.held(w, c.subject(), func(deadline time.Duration) (bool, error) {
			breach, err := c.breach(w.from, deadline)
			return breach != "", err
		})
		if err == nil && !given.AllowEmpty {
			err = cmp.Or(l.unlessUnnamed(c.lsps, false), l.noEvidence(text, lack()))
		}
	}
	if breach == "" || f.Gap != nil { // a message that was seen needs no other session
		err = l.unlessBlind(err, f.From, f.To)
	}
	return l.record.end(err)
}

// broken is failure for a breach of a never step.
func (c messageCheck) broken(w window, problem string) error {
	return c.failure(w, problem, func(again messageCheck, _ blame.Shortfall) bool {
		breach, _ := again.breach(w.from, min(w.deadline, c.lab.Now())) // the step has failed either way
		return breach == ""
	})
}
