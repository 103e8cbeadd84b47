package scenarios

import (
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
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
// the last step that acted on the lab, or since the start. A report that began
// before that step counts only if it shows a change.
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

// expectsCrash reports whether an event that met the expectation is a crash that it asked for.
func (e *Expectation) expectsCrash(met events.Event) bool {
	exit, isExit := met.Body.(events.Exit)
	onStatus := func(t match.Term) bool { return t.Field == "status" }
	return isExit && exit.Status != 0 && !e.fromFile && slices.ContainsFunc(e.pattern.pattern.Terms, onStatus)
}
