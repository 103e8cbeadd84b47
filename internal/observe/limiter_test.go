package observe

import (
	"slices"
	"testing"

	"github.com/pceplab/pceplab/events"
)

func TestRepeatsAreBoundedAndStillCounted(t *testing.T) {
	var times []int
	l := newLimiter(func(e events.Event) { times = append(times, e.Body.(events.Deviation).Times) })
	for range 1234 {
		l.add(events.Event{Peer: "a"}, events.Deviation{Rule: "r"})
	}
	l.add(events.Event{Peer: "b"}, events.Deviation{Rule: "r"})
	l.flush()
	if want := []int{1, 1, 1, 1, 1, 5, 90, 900, 1, 234}; !slices.Equal(times, want) {
		t.Errorf("got %v, want %v", times, want)
	}
}
