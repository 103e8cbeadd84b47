// Package spool lets a command work on while nobody reads its output.
package spool

import (
	"bytes"
	"context"
	"io"
	"sync"
	"time"
)

const (
	// Limit is how many bytes may wait for the reader.
	Limit = 8 << 20
	// grace is how long an interrupted command waits for its reader.
	grace = time.Second
)

// Spool queues writes, and carries them out in order on a goroutine of its own. It is safe for concurrent use.
type Spool struct {
	done chan struct{} // closed when the goroutine has ended

	mu      sync.Mutex
	more    sync.Cond
	queue   []entry // the first one may be under way
	size    int     // of the data in queue
	dropped int
	closed  bool
}

// Output is a destination of a Spool. Its functions may be nil, and are called on the spool's goroutine.
type Output struct {
	To io.Writer
	// Gap returns what is written in the place of a number of writes that the queue had no room for, given the first of them.
	Gap func(first []byte, dropped int) []byte
	// Failed is told each error of To.
	Failed func(error)
}

// entry is one write, or else a gap.
type entry struct {
	output *Output
	data   []byte // of a gap, its first write
	gap    int    // how many writes were dropped here
}

// New starts a spool. The caller must call Close.
func New() *Spool {
	s := &Spool{done: make(chan struct{})}
	s.more.L = &s.mu
	go func() {
		defer close(s.done)
		for e, ok := s.first(); ok; e, ok = s.first() {
			e.write()
			s.removeFirst()
		}
	}()
	return s
}

// Writer returns a writer that neither blocks nor fails. Each write is kept whole, or dropped whole.
func (s *Spool) Writer(output Output) io.Writer { return writer{s, &output} }

type writer struct {
	spool  *Spool
	output *Output
}

func (w writer) Write(data []byte) (int, error) {
	s := w.spool
	s.mu.Lock()
	defer s.mu.Unlock()
	last := len(s.queue) - 1
	switch {
	case s.closed:
	case s.size+len(data) <= Limit:
		s.queue = append(s.queue, entry{output: w.output, data: bytes.Clone(data)})
		s.size += len(data)
	case last > 0 && s.queue[last].gap > 0: // the first entry may be under way, and must not change
		s.queue[last].gap++
		s.dropped++
	default:
		s.queue = append(s.queue, entry{output: w.output, data: bytes.Clone(data), gap: 1})
		s.size += len(data)
		s.dropped++
	}
	s.more.Signal()
	return len(data), nil
}

// first waits for an entry, and returns false if there will be no more.
func (s *Spool) first() (entry, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.queue) == 0 {
		if s.closed {
			return entry{}, false
		}
		s.more.Wait()
	}
	return s.queue[0], true
}

func (s *Spool) removeFirst() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queue) > 0 { // Close may have given up on the queue
		s.size -= len(s.queue[0].data)
		s.queue[0] = entry{}
		s.queue = s.queue[1:]
	}
}

func (e entry) write() {
	if e.gap > 0 {
		if e.output.Gap == nil {
			return
		}
		e.data = e.output.Gap(e.data, e.gap)
	}
	if _, err := e.output.To.Write(e.data); err != nil && e.output.Failed != nil {
		e.output.Failed(err)
	}
}

// Close waits until the reader has taken everything, but only for a moment once ctx has ended.
// It returns how many writes were dropped in all. Nothing can interrupt a write that is
// blocked, so that one lasts until the process ends.
func (s *Spool) Close(ctx context.Context) (dropped int) {
	s.mu.Lock()
	s.closed = true
	s.more.Signal()
	s.mu.Unlock()
	select {
	case <-s.done:
	case <-ctx.Done():
		select {
		case <-s.done:
		case <-time.After(grace):
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range s.queue {
		if e.gap == 0 {
			s.dropped++
		}
	}
	s.queue = nil
	return s.dropped
}
