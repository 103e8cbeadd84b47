package outbox

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const (
	// A catch-up takes span, or less if that would leave more than widestGap between reports.
	span      = 4 * time.Second
	widestGap = 250 * time.Millisecond

	// A PCC is not told the PCE's limit, so each catch-up that ends in another
	// hold makes the next take twice as long, up to this many times.
	maxDoublings = 4

	// inFlight is how long before a hold a report may have been sent, and yet ignored.
	inFlight = time.Second
)

// backlog is the pace of a catch-up.
type backlog struct {
	owed      int // entries still to be sent
	gap       time.Duration
	next      time.Time
	since     time.Time // the PCE knows of every change before this
	ends      time.Time
	doublings int
	phase     float64 // the share of a gap that the first report waits
}

// newBacklog takes phases from multiples of the golden ratio, which lie evenly however many are used.
func newBacklog(number int) backlog {
	_, phase := math.Modf(float64(number) * math.Phi)
	return backlog{phase: phase}
}

// Hold stops reports from leaving.
func (o *Outbox[K]) Hold(now time.Time) {
	if o.held {
		return
	}
	o.held = true
	if b := &o.backlog; now.Before(b.ends) {
		b.doublings = min(b.doublings+1, maxDoublings)
	} else {
		b.doublings, b.since = 0, now.Add(-inFlight)
	}
	for _, e := range o.entries {
		o.settle(e)
		e.changes.doubt(now.Add(-inFlight))
	}
}

// Release ends a hold, and queues the current measurements of the given LSPs.
// LSPs whose alarm has changed go first, then LSPs whose alarm is raised, and
// then the rest. Within each group, the LSP that was reported longest ago leads.
func (o *Outbox[K]) Release(now time.Time, keys []K) {
	if !o.held {
		return
	}
	o.held = false
	b := &o.backlog
	var owed []*entry[K]
	for _, key := range keys {
		if e := o.entry(key); !e.waiting.Empty() || !o.current(key).Empty() {
			owed = append(owed, e)
		}
	}
	if len(owed) == 0 {
		return
	}
	rank := func(e *entry[K]) int {
		switch {
		case e.changed.After(b.since):
			return 0
		case e.alarms.raised():
			return 1
		}
		return 2
	}
	slices.SortStableFunc(owed, func(x, y *entry[K]) int { return cmp.Or(rank(x)-rank(y), x.sent.Compare(y.sent)) })
	for _, e := range owed {
		e.owed = true
		e.move(&o.catchUp)
	}
	b.owed = len(owed)
	b.gap = min(span/time.Duration(b.owed), widestGap) << b.doublings
	b.next = now.Add(time.Duration(b.phase * float64(b.gap)))
	b.ends = now.Add(time.Duration(b.owed) * max(b.gap, o.gap))
}
