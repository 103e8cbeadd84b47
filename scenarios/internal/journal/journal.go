// Package journal keeps a lab's events in order, writes each to events.jsonl as
// it happens, and lets steps wait for more. Beside them it keeps the latest PCEP messages.
package journal

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/history"
)

// Position counts the events that came before a moment.
type Position = history.Position

// Journal is safe for concurrent use. Only the latest events stay in memory, so
// that a run of any length holds steady. The file has them all.
type Journal struct {
	start time.Time
	store *history.Store
	// Listener, if it is set before the first event, is told each one under the journal's lock.
	Listener func(events.Event)

	mu       sync.Mutex // keeps the events in the order of their times, and guards what follows
	file     io.Writer
	writeErr error
	end      Position
	messages messageLog
	grown    chan struct{} // made when somebody waits
}

// New starts the lab's clock.
func New(file io.Writer) *Journal {
	return &Journal{start: time.Now(), store: history.ForRun(), file: file}
}

// Start is the moment at which the lab's clock read zero.
func (j *Journal) Start() time.Time { return j.start }

// Now reads the lab's clock.
func (j *Journal) Now() time.Duration { return time.Since(j.start) }

// Add stamps an event with the time and records it. It returns the position after it.
func (j *Journal) Add(e events.Event) Position {
	j.mu.Lock()
	defer j.mu.Unlock()
	e.T = j.Now()
	j.end = j.store.Add(e)
	if j.writeErr == nil {
		j.writeErr = write(j.file, e)
	}
	if j.Listener != nil {
		j.Listener(e)
	}
	j.wake()
	return j.end
}

// wake tells the watchers of a new entry. The caller holds mu.
func (j *Journal) wake() {
	if j.grown != nil {
		close(j.grown)
		j.grown = nil
	}
}

// Story returns the latest events, after the older ones that give them their
// setting. The caller must not change them. It also counts the events that it leaves out.
func (j *Journal) Story() (story []events.Event, omitted int) { return j.store.Events() }

func write(w io.Writer, e events.Event) error {
	line, err := e.MarshalJSON()
	if err == nil {
		_, err = w.Write(append(line, '\n'))
	}
	return err
}

// Err returns the first error from writing the file.
func (j *Journal) Err() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.writeErr
}

// Since returns the events from a position on that are still in memory, and the
// position after them. The caller must not change them.
func (j *Journal) Since(from Position) ([]events.Event, Position) {
	j.mu.Lock() // an event that has its time is then in the store too
	defer j.mu.Unlock()
	return j.store.Since(from)
}

// Watch shows visit each event from a position on, with the position after it,
// until visit returns true, the lab's clock passes deadline, or ctx ends. An
// event counts by its own time, however late this goroutine gets to it, and so
// does one that came before ctx ended.
func (j *Journal) Watch(ctx context.Context, from Position, deadline time.Duration,
	visit func(events.Event, Position) bool,
) (found bool, err error) {
	err = j.follow(ctx, deadline, func() (done bool) {
		var batch []events.Event
		batch, from = j.Since(from)
		for i, e := range batch {
			if e.T > deadline {
				return true
			}
			if found = visit(e, from-Position(len(batch)-1-i)); found {
				return true
			}
		}
		return false
	})
	return found, err
}

// follow calls read after each new entry until that returns true, and once more when the deadline passes or ctx ends.
func (j *Journal) follow(ctx context.Context, deadline time.Duration, read func() (done bool)) error {
	timer := time.NewTimer(deadline - j.Now())
	defer timer.Stop()
	for {
		grown := j.nextEntry()
		if read() {
			return nil
		}
		select {
		case <-grown:
		case <-timer.C:
			read()
			return nil
		case <-ctx.Done():
			if read() {
				return nil
			}
			return context.Cause(ctx)
		}
	}
}

// nextEntry returns a channel that is closed at the next event or message.
func (j *Journal) nextEntry() <-chan struct{} {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.grown == nil {
		j.grown = make(chan struct{})
	}
	return j.grown
}
