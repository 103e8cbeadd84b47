package scenarios

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// Expectation is an expect step, and a Gomega matcher for a *Lab:
//
//	Expect(lab).To(See(Event("liveness").Of("gold").With("state", Is("down"))).Within(2 * time.Second))
type Expectation struct {
	matcher
	pattern  Pattern
	options  scenariofile.Expect
	fromFile bool // it is a step of a scenario, in which every crash is a failure
}

const defaultWithin = 10 * time.Second

// See expects an event within 10 s of the lab's time. It sees the events since
// the last step that acted on the lab, or since the start.
func See(p Pattern) *Expectation {
	e := &Expectation{pattern: p, options: scenariofile.Expect{Within: defaultWithin, Count: 1}}
	e.check = func(l *Lab) error {
		_, err := l.Expect(e)
		return err
	}
	return e
}

// Within sets how long to wait, from the beginning of the step.
func (e *Expectation) Within(d time.Duration) *Expectation {
	e.options.Within = d
	return e
}

// Times asks for n such events, for each LSP that the pattern names.
func (e *Expectation) Times(n int) *Expectation {
	e.options.Count = max(n, 1)
	return e
}

// AfterPrevious counts only the events after the one that met the previous expectation.
func (e *Expectation) AfterPrevious() *Expectation {
	e.options.After = scenariofile.Previous
	return e
}

// SinceStart counts every event of the lab.
func (e *Expectation) SinceStart() *Expectation {
	e.options.After = scenariofile.Start
	return e
}

func (e *Expectation) String() string { return describeExpectation(e.pattern, e.options) }

func describeExpectation(subject fmt.Stringer, options scenariofile.Expect) string {
	text := subject.String()
	if options.Count > 1 {
		text += fmt.Sprintf(", %d times", options.Count)
	}
	return fmt.Sprintf("%s, within %v", text, options.Within)
}

// since returns the moment from which an expectation sees events and messages.
func (l *Lab) since(after scenariofile.After) journal.Mark {
	return map[scenariofile.After]journal.Mark{scenariofile.Action: {Events: l.acted}, scenariofile.Previous: l.matched}[after]
}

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
	from := l.since(e.options.After).Events
	l.begin("expect", e.String())
	if err := l.needs.Visible(e.pattern.pattern); err != nil {
		return events.Event{}, l.record.end(err)
	}
	lsps, missing := filter.LSPs(), map[string]int{}
	for _, key := range lsps.Keys() {
		missing[key] = e.options.Count
	}
	var last events.Event
	met, err := l.journal.Watch(l.ctx, from, l.Now()+e.options.Within, func(event events.Event, after journal.Position) bool {
		for _, key := range lsps.KeysOf(event.LSP) {
			if missing[key] == 0 || !filter.Matches(event) {
				continue
			}
			missing[key]--
			if missing[key] == 0 {
				delete(missing, key)
			}
			last, l.matched = event, journal.Mark{Events: after}
		}
		return len(missing) == 0
	})
	if met && e.expectsCrash(last) {
		l.record.expectCrash(last.At)
	}
	if met || err != nil {
		return last, l.record.end(err)
	}
	seen, _ := l.journal.Since(from)
	seen = slices.DeleteFunc(slices.Clone(seen), func(e events.Event) bool {
		keys := lsps.KeysOf(e.LSP)
		return len(keys) == 1 && missing[keys[0]] == 0
	})
	problem := "expected " + e.String() + stillMissing(lsps, slices.Sorted(maps.Keys(missing))) + "\n" + filter.Nearest(seen)
	return events.Event{}, l.record.end(e.pattern.unlessBlind(l, l.failed(problem)))
}

// expectsCrash reports whether an event that met the expectation is a crash that it asked for.
func (e *Expectation) expectsCrash(met events.Event) bool {
	exit, isExit := met.Body.(events.Exit)
	onStatus := func(t match.Term) bool { return t.Field == "status" }
	return isExit && exit.Status != 0 && !e.fromFile && slices.ContainsFunc(e.pattern.pattern.Terms, onStatus)
}

// Prohibition is a never step, and a Gomega matcher for a *Lab:
//
//	Expect(lab).To(NeverSee(Event("overwhelm"), 10*time.Second))
type Prohibition struct {
	matcher
	pattern Pattern
	span    time.Duration
}

// NeverSee watches for a span of the lab's time, and fails at the first such event. It
// watches from its own beginning, or from that of a Send or a Request just before it.
func NeverSee(p Pattern, span time.Duration) *Prohibition {
	n := &Prohibition{pattern: p, span: span}
	n.check = func(l *Lab) error { return l.Never(n) }
	return n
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
	from := l.beginNever(p.String())
	if err := l.needs.Visible(p.pattern.pattern); err != nil {
		return l.record.end(err)
	}
	var culprit events.Event
	found, err := l.journal.Watch(l.ctx, from, l.Now()+p.span, func(event events.Event, _ journal.Position) bool {
		culprit = event
		return filter.Matches(event)
	})
	if found {
		err = l.failed(fmt.Sprintf("expected no %v, but saw\n  %v", p, culprit))
	} else if err == nil {
		err = p.pattern.unlessBlind(l, l.unlessUnnamed(filter.LSPs(), p.pattern.isMeasurement()))
	}
	return l.record.end(err)
}

// Wait lets the lab's time pass.
func (l *Lab) Wait(d time.Duration) error {
	l.begin("wait", d.String())
	return l.record.end(l.sleep(d))
}

func (l *Lab) sleep(d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-l.ctx.Done():
		return context.Cause(l.ctx)
	}
}

// poll asks done now and then, until it returns true or the time is over.
func (l *Lab) poll(within time.Duration, done func() bool) error {
	const pause = 20 * time.Millisecond
	for deadline := l.Now() + within; !done() && l.Now() < deadline; {
		if err := l.sleep(pause); err != nil {
			return err
		}
	}
	return nil
}

func (l *Lab) compile(p Pattern) (*match.Filter, error) {
	return match.Compile(p.pattern, l.scope.names, tolerance())
}
