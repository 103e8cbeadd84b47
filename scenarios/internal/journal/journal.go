// Package journal keeps a lab's events in order, writes each to events.jsonl as
// it happens, and lets steps wait for more.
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

	mu       sync.Mutex // keeps the events in the order of their times, and guards what follows
	file     io.Writer
	writeErr error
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
	end := j.store.Add(e)
	if j.writeErr == nil {
		j.writeErr = write(j.file, e)
	}
	if j.grown != nil {
		close(j.grown)
		j.grown = nil
	}
	return end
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
	timer := time.NewTimer(deadline - j.Now())
	defer timer.Stop()
	for over := false; ; {
		batch, end := j.Since(from)
		for i, e := range batch {
			if e.T > deadline {
				return false, nil
			}
			if visit(e, end-Position(len(batch)-1-i)) {
				return true, nil
			}
		}
		if over {
			return false, err
		}
		from = end
		select {
		case <-j.beyond(from):
		case <-timer.C:
			over = true
		case <-ctx.Done():
			over, err = true, context.Cause(ctx)
		}
	}
}

// beyond returns a channel that is closed once there is an event after p.
func (j *Journal) beyond(p Position) <-chan struct{} {
	j.mu.Lock()
	defer j.mu.Unlock()
	if _, end := j.store.Since(p); end > p {
		ready := make(chan struct{})
		close(ready)
		return ready
	}
	if j.grown == nil {
		j.grown = make(chan struct{})
	}
	return j.grown
}
