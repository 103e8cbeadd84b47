package live

import (
	"context"
	"io"

	"github.com/pceplab/pceplab/cmd/internal/spool"
	"github.com/pceplab/pceplab/cmd/internal/verdict"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/printable"
)

// EventStream writes an event a line, and never waits for its reader. Where it has had to drop events, it writes a warning.
type EventStream struct {
	queue *spool.Spool
	lines io.Writer
}

// NewEventStream starts a stream, which tells failed each error of w. The caller must call Close.
func NewEventStream(w io.Writer, failed func(error)) *EventStream {
	gap := func(first []byte, dropped int) []byte {
		// The warning takes the time of the first event that it stands for, which keeps the times in order.
		var lost events.Event
		_ = lost.UnmarshalJSON(first) // Add has written it
		return lineOf(events.Event{T: lost.T, Body: events.Warning{Text: DroppedEvents(dropped)}})
	}
	queue := spool.New()
	return &EventStream{queue, queue.Writer(spool.Output{To: w, Gap: gap, Failed: failed})}
}

// Add queues an event, or drops it if the queue is full.
func (s *EventStream) Add(e events.Event) { _, _ = s.lines.Write(lineOf(e)) } // a spool never fails

// Close waits for the reader as spool.Spool.Close does, and returns how many events were dropped in all.
func (s *EventStream) Close(ctx context.Context) (dropped int) { return s.queue.Close(ctx) }

// DroppedEvents says that a number of events were dropped, and why.
func DroppedEvents(count int) string {
	return "dropped " + verdict.Plural(count, "event") + " while standard output was not being read"
}

func lineOf(e events.Event) []byte { return []byte(printable.Line(e.String()) + "\n") }
