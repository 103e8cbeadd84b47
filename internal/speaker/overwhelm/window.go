package overwhelm

import "time"

const (
	slots = 100
	slot  = time.Second / slots
)

// window counts what happened in the last second, in constant memory. It spans
// up to one slot less than a second, so a rate at the limit never reads as above it.
type window struct {
	origin time.Time
	newest int64 // the number, counted from origin, of the slot last added to
	counts [slots]int
	total  int
}

// add counts one occurrence, and returns the total for the second that ends now.
func (w *window) add(now time.Time) int {
	current := max(w.newest, int64(now.Sub(w.origin)/slot))
	for n := max(w.newest, current-slots) + 1; n <= current; n++ {
		w.total -= w.counts[n%slots]
		w.counts[n%slots] = 0
	}
	w.newest = current
	w.counts[current%slots]++
	w.total++
	return w.total
}
