// Package history keeps the recent events and packets of a run, in bounded memory.
package history

import (
	"slices"
	"sync"

	"github.com/pceplab/pceplab/events"
)

// Position counts the events that came before a moment.
type Position int

// Store holds the latest events whole, and a summary of the older ones. It is safe for concurrent use.
type Store struct {
	policy policy

	mu         sync.Mutex
	list       []events.Event // only ever appended to or replaced, so readers may keep a part
	summarized int            // how many events at the start of list are the summary
	weight     int            // of the events after the summary
	end        Position       // after the newest event
}

// policy says what a store keeps.
type policy struct {
	// Once the latest events weigh most, the oldest of them go until the rest weigh least.
	least, most int
	weigh       func(events.Event) int
	// summarize returns, in a new slice of bounded length, the older events that are to stay.
	summarize func([]events.Event) []events.Event
}

// Add takes events in order of time, and returns the position after e.
func (s *Store) Add(e events.Event) Position {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.weight >= s.policy.most {
		s.trim()
	}
	s.list = append(s.list, e)
	s.weight += s.policy.weigh(e)
	s.end++
	return s.end
}

func (s *Store) trim() {
	cut := s.summarized
	for ; s.weight > s.policy.least; cut++ {
		s.weight -= s.policy.weigh(s.list[cut])
	}
	summary := s.policy.summarize(s.list[:cut])
	room := len(s.list) - s.summarized // for as many of the latest as there were, so that Add need not grow the list
	s.list = append(slices.Grow(summary, room), s.list[cut:]...)
	s.summarized = len(summary)
}

// Events returns the summary followed by the latest events, which the caller
// must not change. It also counts the events that are no longer kept.
func (s *Store) Events() (kept []events.Event, dropped int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clip(s.list), int(s.end) - len(s.list)
}

// Since returns the latest events from a position on, which the caller must not
// change, and the position after them. It leaves out the summary.
func (s *Store) Since(from Position) ([]events.Event, Position) {
	s.mu.Lock()
	defer s.mu.Unlock()
	first := max(s.summarized, len(s.list)-int(s.end-from))
	return slices.Clip(s.list[first:]), s.end
}
