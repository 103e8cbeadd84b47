package traffic

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/pceplab/pceplab/units"
)

const (
	// shortestPause is the least time between two wake-ups. Faster traffic goes in bursts.
	shortestPause = time.Millisecond
	// tolerance is the lateness that is normal on a machine that has other work.
	tolerance = 20 * time.Millisecond
	// longestBacklog is how far a stream may fall behind and still catch up.
	longestBacklog = 250 * time.Millisecond
)

// Count says how well traffic has kept to its schedule.
type Count struct {
	Due  uint64 // the packets that the schedule has asked for
	Late uint64 // those of Due that were not sent within 20 ms of their time, but later or never
}

// Plus returns the sum of two counts.
func (c Count) Plus(other Count) Count { return Count{c.Due + other.Due, c.Late + other.Late} }

// Stream is traffic that is being sent. Its methods may be called concurrently.
type Stream struct {
	start time.Time
	gap   float64 // nanoseconds from one packet to the next
	stop  chan struct{}
	done  chan error

	mu      sync.Mutex // guards what follows
	next    uint64     // the number of the first packet that has been neither sent nor given up
	late    uint64     // of the packets before next
	stopped time.Time  // zero until Stop is called
}

func start(rate units.Rate, send func() error, socket io.Closer) *Stream {
	s := &Stream{
		start: time.Now(), gap: float64(PacketSize(rate)) / float64(rate) * float64(time.Second),
		stop: make(chan struct{}), done: make(chan error, 1),
	}
	go func() {
		defer close(s.done)
		s.done <- errors.Join(s.pace(send), socket.Close())
	}()
	return s
}

// Stop ends the stream and waits for that. One call returns the error that may
// have ended it earlier. A nil Stream has nothing to stop.
func (s *Stream) Stop() error {
	if s == nil {
		return nil
	}
	s.mu.Lock()
	if s.stopped.IsZero() {
		s.stopped = time.Now()
		close(s.stop)
	}
	s.mu.Unlock()
	return <-s.done
}

// Count covers the time from the start until now, or until Stop. The schedule
// of a stream that an error has ended goes on, and all its packets are late.
func (s *Stream) Count() Count {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.stopped
	if now.IsZero() {
		now = time.Now()
	}
	return Count{Due: s.dueBy(now), Late: s.late + max(s.dueBy(now.Add(-tolerance)), s.next) - s.next}
}

// timeOf returns when a packet is due. The first has the number 0.
func (s *Stream) timeOf(packet uint64) time.Time {
	return s.start.Add(time.Duration(float64(packet) * s.gap))
}

// dueBy counts the packets whose time has come at a moment.
func (s *Stream) dueBy(t time.Time) uint64 {
	if t.Before(s.start) {
		return 0
	}
	return uint64(float64(t.Sub(s.start))/s.gap) + 1
}

// pace keeps to a schedule that is fixed at the start, so that a short delay does not lower the rate.
func (s *Stream) pace(send func() error) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-s.stop:
			return nil
		case <-timer.C:
		}
		pause := s.take()
		for ; pause == 0; pause = s.take() {
			if err := send(); err != nil {
				return fmt.Errorf("send traffic: %w", err)
			}
		}
		timer.Reset(pause)
	}
}

// take returns 0 if a packet is to be sent now, which it counts. Otherwise it returns how long to wait.
func (s *Stream) take() (pause time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	if early := s.timeOf(s.next).Sub(now); early > 0 || !s.stopped.IsZero() {
		return max(early, shortestPause)
	}
	if now.Sub(s.timeOf(s.next)) > longestBacklog {
		latest := max(s.dueBy(now)-1, s.next)
		s.late, s.next = s.late+latest-s.next, latest
	}
	if now.Sub(s.timeOf(s.next)) > tolerance {
		s.late++
	}
	s.next++
	return 0
}
