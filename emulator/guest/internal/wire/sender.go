package wire

import (
	"io"
	"sync"
)

// Sender queues frames in memory and writes them in order. Send never waits
// for the other end, because virtual time jumps while a guest waits.
type Sender struct {
	mu     sync.Mutex
	more   sync.Cond
	queue  []byte
	closed bool
	done   chan struct{}
}

// NewSender starts writing to w. A failed write ends it, and is left for the
// reader of the same connection to notice.
func NewSender(w io.Writer) *Sender {
	s := &Sender{done: make(chan struct{})}
	s.more.L = &s.mu
	go func() {
		defer close(s.done)
		for batch := s.take(); len(batch) > 0; batch = s.take() {
			if _, err := w.Write(batch); err != nil {
				return
			}
		}
	}()
	return s
}

func (s *Sender) take() []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.queue) == 0 && !s.closed {
		s.more.Wait()
	}
	batch := s.queue
	s.queue = nil
	return batch
}

// Send queues a copy of f. Any goroutine may call it; after Close it does nothing.
func (s *Sender) Send(f Frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.queue = f.Append(s.queue)
		s.more.Signal()
	}
}

// Close waits until the queue is written or a write has failed.
func (s *Sender) Close() {
	s.mu.Lock()
	s.closed = true
	s.more.Signal()
	s.mu.Unlock()
	<-s.done
}
