package scenarios

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
)

// The two ways in which a run goes wrong. Any other error is bad input, or the context's.
var (
	// ErrFailed is wrapped when the speakers did not do what a step expected.
	ErrFailed = errors.New("failed")
	// ErrLab is wrapped when the lab itself is at fault, so that nothing is known about the speakers.
	ErrLab = errors.New("the lab is at fault")
)

// ErrNotApplicable is wrapped when a scenario needs what an outside speaker has
// not announced or cannot be told. It has then neither passed nor failed.
var ErrNotApplicable = speakers.ErrNotApplicable

// labFault blames the lab for an error that is not yet explained.
func labFault(err error) error {
	if err == nil || errors.Is(err, ErrFailed) || errors.Is(err, ErrLab) || errors.Is(err, ErrNotApplicable) || interrupted(err) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrLab, err)
}

func interrupted(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// begin announces a step, and returns the position of the events that follow.
func (l *Lab) begin(action, text string) journal.Position {
	l.wire.Flush() // so that the step sees the next deviation, however many there have been
	index := l.record.begin(action)
	l.progress(fmt.Sprintf("step %d: %s %s", index, action, text))
	return l.journal.Add(events.Event{Body: events.Step{Index: index, Action: action, Text: text}})
}

// beginNever announces a never step, and returns the position from which it watches. That is
// its own beginning, unless a message has just been sent: the answer may then be in already.
func (l *Lab) beginNever(text string) journal.Position {
	previous := l.record.currentAction()
	from := l.begin("never", text)
	if previous == "send" || previous == "request" {
		return l.acted
	}
	return from
}

// act takes a step that changes the lab. Expectations see only the events after its beginning.
func (l *Lab) act(action, text string, do func() error) error {
	if l.ctx.Err() != nil {
		return l.record.end(context.Cause(l.ctx))
	}
	l.action, l.acted = action, l.begin(action, text)
	l.matched, l.latenessThen = journal.Mark{Events: l.acted}, l.meters.lateness()
	return l.record.end(do())
}

// failStep takes a step that cannot be carried out, because of what the speakers did before.
func (l *Lab) failStep(action, text string, cause error) error {
	return l.act(action, text, func() error { return l.failed(cause.Error()) })
}

// failed makes the error of a step that did not go as expected. If the lab
// could not keep time since the last action, the speakers are not blamed, nor
// is a substitute that has said since then that it lacks something.
func (l *Lab) failed(problem string) error {
	seen, _ := l.journal.Since(l.acted)
	if err := l.needs.Excuse(seen); err != nil && l.action != "send" { // whose message may be meant to be refused
		return err
	}
	where := l.record.where()
	detail := fmt.Sprintf("at %.3fs: %s%s", l.Now().Seconds(), problem, l.needs.Caveat())
	if l.options.Dir != "" {
		detail += "\nthe events, the capture and the report are in " + l.files.dir
	}
	if faults := l.checkHealth(l.latenessThen); len(faults) > 0 {
		return fmt.Errorf("%w: %s, so it proves nothing that %s failed %s", ErrLab, strings.Join(faults, "; "), where, detail)
	}
	return fmt.Errorf("%s %w %s", where, ErrFailed, detail)
}
