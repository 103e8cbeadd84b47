package outbox

import (
	"slices"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

var (
	up   = pm.Report{Liveness: pm.LivenessUp}
	down = pm.Report{Liveness: pm.LivenessDown}
)

// bench drives an outbox on a clock of its own.
type bench struct {
	*Outbox[int]
	now    time.Time
	latest map[int]pm.Report
	keys   []int
}

type sending struct {
	after  time.Duration
	key    int
	report pm.Report
}

func newBench(perSecond, number, lsps int) *bench {
	b := &bench{now: time.Unix(1000, 0), latest: map[int]pm.Report{}}
	b.Outbox = New(perSecond, number, func(key int) pm.Report { return b.latest[key] })
	b.Release(b.now, nil)
	for key := range lsps {
		b.keys = append(b.keys, key)
		b.offer(key, up)
	}
	return b
}

func (b *bench) offer(key int, report pm.Report) {
	b.latest[key] = report
	b.Offer(b.now, key, report)
}

// take returns the next n reports, or all of them if n is negative.
func (b *bench) take(n int) []sending {
	var sent []sending
	for start := b.now; n < 0 || len(sent) < n; {
		due, ok := b.Due()
		if !ok {
			break
		}
		if due.After(b.now) {
			b.now = due
		}
		key, reports := b.Next(b.now)
		for _, report := range reports {
			sent = append(sent, sending{b.now.Sub(start), key, report})
		}
	}
	return sent
}

func TestRateLimitSpacesReportsAndAlarmsGoFirst(t *testing.T) {
	b := newBench(10, 0, 3)
	b.offer(2, down)
	want := []sending{{0, 2, down}, {100 * time.Millisecond, 0, up}, {200 * time.Millisecond, 1, up}}
	if got := b.take(-1); !slices.Equal(got, want) {
		t.Errorf("sent %v, want %v", got, want)
	}
}

func TestCatchUpIsSpreadWithChangesFirst(t *testing.T) {
	b := newBench(0, 0, 200)
	b.offer(50, down)
	b.offer(60, down)
	b.take(-1)
	b.now = b.now.Add(time.Minute)
	b.Hold(b.now)
	b.offer(199, down)
	b.offer(60, up)
	if sent := b.take(-1); sent != nil {
		t.Fatalf("sent %v while held", sent)
	}
	b.Release(b.now, b.keys)
	sent := b.take(-1)
	want := []sending{{0, 60, up}, {20 * time.Millisecond, 199, down}, {40 * time.Millisecond, 50, down}, {60 * time.Millisecond, 0, up}}
	if len(sent) != 200 || !slices.Equal(sent[:4], want) || sent[199].after != 3980*time.Millisecond {
		t.Errorf("sent %d reports, beginning with %v; want 200 over 4s, beginning with %v", len(sent), sent[:4], want)
	}
}

func TestOnlyAnAlarmOvertakesTheCatchUp(t *testing.T) {
	b := newBench(0, 0, 3)
	b.Hold(b.now)
	b.Release(b.now, b.keys)
	b.take(1)
	b.offer(0, up)
	b.offer(2, down)
	want := []sending{{0, 2, down}, {widestGap, 1, up}, {2 * widestGap, 0, up}}
	if got := b.take(-1); !slices.Equal(got, want) {
		t.Errorf("sent %v, want %v", got, want)
	}
}

func TestInterruptedCatchUpSlowsDownAndGoesOn(t *testing.T) {
	b := newBench(0, 0, 100)
	b.Hold(b.now)
	b.Release(b.now, b.keys)
	b.take(30)
	b.Hold(b.now)
	b.Release(b.now, b.keys)
	want := []sending{{0, 30, up}, {80 * time.Millisecond, 31, up}}
	if got := b.take(2); !slices.Equal(got, want) {
		t.Errorf("sent %v, want %v", got, want)
	}
}

func TestNodesCatchUpOutOfStep(t *testing.T) {
	var slots [5]int
	for number := range 100 {
		b := newBench(0, number, 1)
		b.Hold(b.now)
		b.Release(b.now, b.keys)
		slots[b.take(1)[0].after*5/widestGap]++
	}
	if slices.Max(slots[:]) > 22 {
		t.Errorf("100 nodes fall into the fifths of a gap as %v", slots)
	}
}

func TestSamplesAddUpAndAreSplit(t *testing.T) {
	b := newBench(0, 0, 0)
	b.Hold(b.now)
	var all, got []units.Rate
	for range 4 {
		for range 5000 {
			all = append(all, units.Rate(len(all)))
		}
		b.offer(0, pm.Report{Bandwidth: &pm.BandwidthReport{Samples: all[len(all)-5000:]}})
	}
	b.Release(b.now, []int{0})
	sent := b.take(-1)
	for _, s := range sent {
		got = append(got, s.report.Bandwidth.Samples...)
	}
	if len(sent) != 3 || !slices.Equal(got, all) {
		t.Errorf("%d messages held %d samples, want 3 with all %d in order", len(sent), len(got), len(all))
	}
}

func TestForgetEndsTheCatchUp(t *testing.T) {
	b := newBench(0, 1, 1)
	b.Hold(b.now)
	b.Release(b.now, b.keys)
	b.Forget(0)
	b.offer(1, up)
	if got, want := b.take(-1), []sending{{0, 1, up}}; !slices.Equal(got, want) {
		t.Errorf("sent %v, want %v", got, want)
	}
}

func TestChangesThatAreOver(t *testing.T) {
	for _, tt := range []struct {
		name         string
		before       pm.Report
		ago          time.Duration
		during, want []pm.Report
	}{
		{"an outage", up, time.Minute, []pm.Report{down, down, up}, []pm.Report{down, up}},
		{"a short repair", down, time.Minute, []pm.Report{up, down}, []pm.Report{up, down}},
		{"a failure that the PCE knows of", down, time.Minute, []pm.Report{up}, []pm.Report{up}},
		{"one that it may have ignored", down, 0, []pm.Report{up}, []pm.Report{down, up}},
		{"flapping", up, time.Minute, slices.Repeat([]pm.Report{down, up}, 100), append(slices.Repeat([]pm.Report{down, up}, keptChanges/2), up)},
	} {
		b := newBench(0, 0, 1)
		b.offer(0, tt.before)
		b.take(-1)
		b.now = b.now.Add(tt.ago)
		b.Hold(b.now)
		for _, report := range tt.during {
			b.offer(0, report)
		}
		b.Release(b.now, b.keys)
		var got []pm.Report
		for _, s := range b.take(-1) {
			got = append(got, s.report)
		}
		if !slices.Equal(got, tt.want) {
			t.Errorf("%s: sent %v, want %v", tt.name, got, tt.want)
		}
	}
}
