package traffic

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"time"

	"github.com/pceplab/pceplab/internal/grid"
	"github.com/pceplab/pceplab/units"
)

const (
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

// alarm is a grid.Alarm, or in tests one that follows their clock.
type alarm interface {
	Sleep(until time.Time) error
	Close() error
}

// Stream is traffic that is being sent. Its methods may be called concurrently.
type Stream struct {
	start time.Time
	gap   float64 // nanoseconds from one packet to the next
	alarm alarm
	done  chan error

	mu      sync.Mutex // guards what follows
	next    uint64     // the number of the first packet that has been neither sent nor given up
	late    uint64     // of the packets before next
	stopped time.Time  // zero until Stop is called
}

// start begins a stream at the next beat of a phase.
func start(rate units.Rate, phase grid.Phase, alarm alarm, send func() error, socket io.Closer) *Stream {
	s := &Stream{
		start: phase.Next(time.Now()), gap: float64(PacketSize(rate)) / float64(rate) * float64(time.Second),
		alarm: alarm, done: make(chan error, 1),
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
	var err error
	s.mu.Lock()
	if s.stopped.IsZero() {
		s.stopped = time.Now()
		err = s.alarm.Close()
	}
	s.mu.Unlock()
	return errors.Join(err, <-s.done)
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

// timeOf returns the tick at which a packet is due. The first has the number 0. Fast traffic goes in bursts.
func (s *Stream) timeOf(packet uint64) time.Time {
	return s.start.Add(time.Duration(float64(packet) * s.gap).Round(grid.Tick))
}

// dueBy counts the packets whose time has come at a moment.
func (s *Stream) dueBy(t time.Time) uint64 {
	if t.Before(s.start) {
		return 0
	}
	return uint64(math.Ceil(float64(t.Sub(s.start).Truncate(grid.Tick)+grid.Tick/2) / s.gap))
}

// pace keeps to a schedule that is fixed at the start, so that a short delay does not lower the rate.
func (s *Stream) pace(send func() error) error {
	for {
		due, taken, stopped := s.take()
		switch {
		case stopped:
			return nil
		case taken:
			if err := send(); err != nil {
				return fmt.Errorf("send traffic: %w", err)
			}
		default:
			if err := s.alarm.Sleep(due); err != nil && !errors.Is(err, os.ErrClosed) {
				return fmt.Errorf("pace traffic: %w", err)
			}
		}
	}
}

// take counts the next packet as sent if its time has come. Otherwise it returns when that will be.
func (s *Stream) take() (due time.Time, taken, stopped bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	due, stopped = s.timeOf(s.next), !s.stopped.IsZero()
	if stopped || due.After(now) {
		return due, false, stopped
	}
	if now.Sub(due) > longestBacklog {
		latest := max(s.dueBy(now)-1, s.next)
		s.late, s.next = s.late+latest-s.next, latest
	}
	if now.Sub(s.timeOf(s.next)) > tolerance {
		s.late++
	}
	s.next++
	return due, true, false
}
