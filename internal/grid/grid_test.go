package grid

import (
	"testing"
	"time"
)

func TestBeats(t *testing.T) {
	const µs = time.Microsecond
	second := time.Unix(1e9, 0)
	for _, tt := range []struct {
		phase          Phase
		at, last, next time.Duration
	}{
		{0, 0, 0, 0},
		{0, 1, 0, Beat},
		{NodePhase(1), 374 * µs, 375*µs - Beat, 375 * µs},
		{NodePhase(6), 375 * µs, 375 * µs, 375 * µs},
		{TrafficPhase(0), 25 * Tick, 20675 * µs, 30675 * µs},
	} {
		at := second.Add(tt.at)
		if last, next := tt.phase.Last(at).Sub(second), tt.phase.Next(at).Sub(second); last != tt.last || next != tt.next {
			t.Errorf("phase %v at %v: got %v and %v, want %v and %v", time.Duration(tt.phase), tt.at, last, next, tt.last, tt.next)
		}
	}
}
