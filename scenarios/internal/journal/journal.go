// Package journal keeps a lab's events in order, writes each to events.jsonl as
// it happens, and lets steps wait for more.
package journal

import (
	"context"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/events"
)

// kept is how many of the latest events stay in memory, so that a run of any
// length holds steady. The file has them all.
const kept = 250_000

// Position counts the events that came before a moment.
type Position int

// Journal is safe for concurrent use.
type Journal struct {
	start time.Time

	mu       sync.Mutex
	file     io.Writer
	writeErr error
	events   []events.Event // only ever appended to or replaced, so readers may keep a part
	dropped  Position
	setting  []events.Event // those of the dropped events that later ones are read against
	grown    chan struct{}  // made when somebody waits
}

// New starts the lab's clock.
func New(file io.Writer) *Journal { return &Journal{start: time.Now(), file: file} }

// Start is the moment at which the lab's clock read zero.
func (j *Journal) Start() time.Time { return j.start }

// Now reads the lab's clock.
func (j *Journal) Now() time.Duration { return time.Since(j.start) }

// Add stamps an event with the time and records it. It returns the position after it.
func (j *Journal) Add(e events.Event) Position {
	j.mu.Lock()
	defer j.mu.Unlock()
	e.T = j.Now()
	if len(j.events) == kept+kept/4 {
		for _, old := range j.events[:kept/4] {
			if isSetting(old) && len(j.setting) < kept {
				j.setting = append(j.setting, old)
			}
		}
		j.events = append(make([]events.Event, 0, len(j.events)), j.events[kept/4:]...)
		j.dropped += kept / 4
	}
	j.events = append(j.events, e)
	if j.writeErr == nil {
		j.writeErr = write(j.file, e)
	}
	if j.grown != nil {
		close(j.grown)
		j.grown = nil
	}
	return j.dropped + Position(len(j.events))
}

func isSetting(e events.Event) bool {
	switch e.Body.(type) {
	case events.Step, events.Link, events.Traffic, events.LSP, events.Session, events.Overwhelm:
		return true
	}
	return false
}

// Story returns the latest events, after those older ones that give them their
// setting, such as paths and impairments. It also counts the ones that it leaves out.
func (j *Journal) Story() (story []events.Event, omitted int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return slices.Concat(j.setting, j.events), int(j.dropped) - len(j.setting)
}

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
	j.mu.Lock()
	defer j.mu.Unlock()
	size := len(j.events)
	return j.events[max(from-j.dropped, 0):size:size], j.dropped + Position(size)
}

// Watch shows visit each event from a position on, with the position after it,
// until visit returns true, the lab's clock passes deadline, or ctx ends. An
// event counts by its own time, however late this goroutine gets to it.
func (j *Journal) Watch(ctx context.Context, from Position, deadline time.Duration,
	visit func(events.Event, Position) bool,
) (found bool, err error) {
	timer := time.NewTimer(deadline - j.Now())
	defer timer.Stop()
	for expired := false; ; {
		batch, end := j.Since(from)
		for i, e := range batch {
			if e.T > deadline {
				return false, nil
			}
			if visit(e, end-Position(len(batch)-1-i)) {
				return true, nil
			}
		}
		if expired {
			return false, nil
		}
		from = end
		select {
		case <-j.beyond(from):
		case <-timer.C:
			expired = true
		case <-ctx.Done():
			return false, context.Cause(ctx)
		}
	}
}

// beyond returns a channel that is closed once there is an event after p.
func (j *Journal) beyond(p Position) <-chan struct{} {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.dropped+Position(len(j.events)) > p {
		ready := make(chan struct{})
		close(ready)
		return ready
	}
	if j.grown == nil {
		j.grown = make(chan struct{})
	}
	return j.grown
}
