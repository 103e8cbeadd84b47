package pm

import (
	"slices"
	"testing"
	"time"
)

func TestHistogram(t *testing.T) {
	const us = time.Microsecond
	var h Histogram
	for _, delay := range []time.Duration{30000 * us, 10010 * us, 10000 * us, 0, 10100 * us} {
		h.Add(delay, 1)
	}
	h.Add(10020*us, 5)
	h.Add(time.Second, 0)
	if want := (Histogram{{0, 1}, {10020 * us, 7}, {10100 * us, 1}, {30000 * us, 1}}); !slices.Equal(h, want) {
		t.Errorf("got %v, want %v", h, want)
	}
}
