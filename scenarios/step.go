package scenarios

import (
	"context"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
)

// begin announces a step, and returns the position of the events that follow.
func (l *Lab) begin(action, text string) journal.Position {
	l.wire.Flush() // so that the step sees the next deviation, however many there have been
	index := l.record.begin(action)
	l.progress(fmt.Sprintf("step %d: %s %s", index, action, text))
	return l.journal.Add(events.Event{Body: events.Step{Index: index, Action: action, Text: text}})
}

// act takes a step that changes the lab. Expectations see only the events after its beginning.
func (l *Lab) act(action, text string, do func() error) error {
	if l.ctx.Err() != nil {
		return l.record.end(context.Cause(l.ctx))
	}
	l.action, l.acted = action, l.readHealth(l.begin(action, text))
	l.matched = journal.Mark{Events: l.acted.events}
	l.evidence.Acted()
	l.refusals.act(l.acted.at)
	return l.record.end(do())
}

// failStep takes a step that cannot be carried out, because of what the speakers did before.
func (l *Lab) failStep(action, text string, cause error) error {
	return l.act(action, text, func() error { return l.failed(cause.Error()) })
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
