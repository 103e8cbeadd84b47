package history

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// tiered is the multi-tier example of RFC 9544, section 4.1, in nanoseconds.
func tiered(period uint8, interval time.Duration) *te.Precision {
	return &te.Precision{
		Metric: te.Delay, Period: period, Interval: interval, VIR: 0.25, Critical: te.Level{Time: 30},
		Tiers: []te.Tier{{Boundary: 0.99, Threshold: te.Level{Time: 20}}, {Boundary: 0.99999, Threshold: te.Level{Time: 25}}},
	}
}

// record adds a second for each distribution.
func record(h *History, key int, seconds ...Distribution) {
	for i, d := range seconds {
		h.Add(key, time.Unix(int64(i), 0), time.Second, Sample{Delay: d})
	}
}

func TestTiers(t *testing.T) {
	for _, tt := range []struct {
		name      string
		samples   Distribution
		vir, svir units.Ratio
	}{
		{"at each boundary", Distribution{{20, 99000}, {25, 999}, {30, 1}}, 0, 0},
		{"short of the first", Distribution{{20, 98999}, {25, 1001}}, 1, 0},
		{"short of the second", Distribution{{20, 99998}, {26, 2}}, 1, 0},
		{"one sample above critical", Distribution{{1, 1e9}, {31, 1}}, 1, 1},
	} {
		h := New(time.Second, 10)
		record(h, 0, tt.samples)
		if got, want := h.Judge(tiered(10, time.Second), nil).Assess(0), (Verdict{1, tt.vir, tt.svir, tt.vir == 0}); got != want {
			t.Errorf("%s: got %+v, want %+v", tt.name, got, want)
		}
	}
}

func TestWindow(t *testing.T) {
	good, bad := Constant(1), Constant(21)
	for _, tt := range []struct {
		name      string
		depth     int
		slo       *te.Precision
		seconds   []Distribution
		intervals int
		vir       units.Ratio
	}{
		{"as many as were observed", 10, tiered(10, time.Second), []Distribution{bad, nil, good}, 2, 0.5},
		{"the last of the period", 10, tiered(2, time.Second), []Distribution{bad, good, good}, 2, 0},
		{"as many as are held", 2, tiered(10, time.Second), []Distribution{bad, bad, bad, bad, good}, 2, 0.5},
		{"pooled, without the one in progress", 10, tiered(10, 2*time.Second), []Distribution{good, bad, good, good, bad}, 2, 0.5},
		{"the one in progress until one is complete", 10, tiered(10, time.Hour), []Distribution{good, bad}, 1, 1},
		{"shorter than a step", 10, tiered(4, 500*time.Millisecond), []Distribution{good, good, bad}, 4, 0.5},
	} {
		h := New(time.Second, tt.depth)
		record(h, 0, tt.seconds...)
		if got := h.Judge(tt.slo, nil).Assess(0); got.Intervals != tt.intervals || got.VIR != tt.vir {
			t.Errorf("%s: got %+v, want a VIR of %v over %d", tt.name, got, tt.vir, tt.intervals)
		}
		if held := len(h.series[0]); held > tt.depth+1 {
			t.Errorf("%s: %d buckets are held", tt.name, held)
		}
	}
}

func TestLinksAreCombinedIntervalByInterval(t *testing.T) {
	low, high := Constant(1), Constant(12)
	h := New(time.Second, 10)
	record(h, 0, high, high, low, low)
	record(h, 1, high, low, high, low)
	judge := h.Judge(tiered(4, time.Second), func(int) float64 { return 9 })
	for _, tt := range []struct {
		keys      []int
		vir, svir units.Ratio
	}{{[]int{0}, 0, 0}, {[]int{0, 1}, 0.25, 0}, {[]int{0, 2}, 0.5, 0}, {[]int{0, 1, 2}, 0.75, 0.25}} {
		if got := judge.Assess(tt.keys...); got.VIR != tt.vir || got.SVIR != tt.svir {
			t.Errorf("%v: got %+v, want %v and %v", tt.keys, got, tt.vir, tt.svir)
		}
	}
}

func TestLossComposes(t *testing.T) {
	for threshold, met := range map[units.Ratio]bool{0.19: true, 0.189: false} {
		slo := &te.Precision{Metric: te.Loss, Period: 1, Interval: time.Second, Tiers: []te.Tier{{Boundary: 1, Threshold: te.Level{Loss: threshold}}}, Critical: te.Level{Loss: 1}}
		if got := New(time.Second, 1).Judge(slo, func(int) float64 { return LossValue(0.1) }).Assess(0, 1); got.Met != met {
			t.Errorf("twice 10%% within %v: %+v", threshold, got)
		}
	}
}

func TestDistributionStaysSmallAndNeverFlatters(t *testing.T) {
	var d Distribution
	for i := range 10000 {
		d = pool(d, Constant(float64(10000+i*7919%10000)))
	}
	if below := d.within(15000); len(d) > maxBins || d.total() != 10000 || d[len(d)-1].Value != 19999 || below > 5001 || below < 4700 {
		t.Errorf("%d bins hold %v samples up to %v, with %v in the lower half", len(d), d.total(), d[len(d)-1].Value, below)
	}
}
