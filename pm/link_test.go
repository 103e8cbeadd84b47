package pm

import (
	"slices"
	"testing"
	"time"
)

func TestHistogram(t *testing.T) {
	const us = time.Microsecond
	var a, b Histogram
	for _, delay := range []time.Duration{30000 * us, 10010 * us, 10000 * us, 0} {
		a.Add(delay, 1)
	}
	b.Add(10020*us, 5)
	b.Add(10100*us, 1)
	b.Add(time.Second, 0)
	before, merged := slices.Clone(a), a.Merge(b)
	if want := (Histogram{{0, 1}, {10020 * us, 7}, {10100 * us, 1}, {30000 * us, 1}}); !slices.Equal(merged, want) || !slices.Equal(a, before) {
		t.Errorf("merged %v and %v into %v, want %v", a, b, merged, want)
	}
	for limit, want := range map[time.Duration]uint64{0: 1, 10019 * us: 1, 10020 * us: 8, 29999 * us: 9, time.Hour: 10} {
		if got := merged.Within(limit); got != want {
			t.Errorf("%d samples are within %v, want %d", got, limit, want)
		}
	}
}
