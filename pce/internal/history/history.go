// Package history keeps what was measured, interval by interval, and judges it
// against the service level objectives of the precision metric draft and RFC 9544.
package history

import (
	"math"
	"sync"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// Sample is what was measured over some time. Values add up along a path:
// delays are in nanoseconds, and a loss is given by LossValue.
type Sample struct {
	Delay, Jitter, Loss Distribution
}

// LossValue makes a loss additive: the shares that survive multiply, so their logarithms add.
func LossValue(loss units.Ratio) float64 {
	const total = 40 // finite, and above the value of every loss below 100 %
	return math.Abs(max(math.Log1p(-min(float64(loss), 1)), -total))
}

func (s *Sample) of(m te.Metric) Distribution {
	switch m {
	case te.Delay:
		return s.Delay
	case te.Jitter:
		return s.Jitter
	case te.Loss:
		return s.Loss
	default:
		return nil
	}
}

// bucket pools the samples of one step of time.
type bucket struct {
	index int64 // steps since the origin
	Sample
}

// History holds a series of buckets for each key. It is safe for concurrent use.
type History struct {
	step  time.Duration
	depth int

	mu     sync.Mutex
	origin time.Time     // the start of the first sample; intervals count from here
	next   time.Duration // the middle of the sample that would follow the latest one
	series map[int][]bucket
}

// New returns an empty history that reaches back depth steps.
func New(step time.Duration, depth int) *History {
	return &History{step: step, depth: depth, series: map[int][]bucket{}}
}

// Add records a sample. It belongs to the step that its middle falls in.
func (h *History) Add(key int, start time.Time, length time.Duration, s Sample) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.series) == 0 {
		h.origin = start
	}
	middle := max(0, start.Sub(h.origin)+length/2)
	h.next = max(h.next, middle+length)
	buckets, index := h.series[key], int64(middle/h.step)
	if last := len(buckets) - 1; last >= 0 && buckets[last].index >= index {
		old := &buckets[last]
		old.Sample = Sample{pool(old.Delay, s.Delay), pool(old.Jitter, s.Jitter), pool(old.Loss, s.Loss)}
		return
	}
	// One more than the depth is kept, for the step in progress.
	h.series[key] = append(buckets[max(0, len(buckets)-h.depth):], bucket{index, s})
}

// window is the run of intervals that an SLO is judged over.
type window struct {
	interval   time.Duration
	first, end int64 // intervals since the origin
}

// window returns the last period intervals that are complete and still held.
// Until one is complete it is the interval in progress.
func (h *History) window(interval time.Duration, period int) window {
	h.mu.Lock()
	defer h.mu.Unlock()
	complete := h.next.Truncate(h.step)
	held := time.Duration(max(0, int64(complete/h.step)-int64(h.depth))) * h.step
	end := max(1, int64(complete/interval))
	return window{interval, min(end-1, max(end-int64(period), int64((held+interval-1)/interval))), end}
}

// intervals returns a metric's distribution in each interval of w; nil where nothing was measured.
func (h *History) intervals(key int, m te.Metric, w window) []Distribution {
	parts := make([][]Distribution, w.end-w.first)
	h.mu.Lock()
	for _, b := range h.series[key] {
		// A bucket that is longer than an interval stands for each interval that it covers.
		from := time.Duration(b.index) * h.step
		last := int64((from + max(0, h.step-w.interval)) / w.interval)
		for i := max(w.first, int64(from/w.interval)); i <= min(last, w.end-1); i++ {
			parts[i-w.first] = append(parts[i-w.first], b.of(m))
		}
	}
	h.mu.Unlock()
	pooled := make([]Distribution, len(parts))
	for i := range parts {
		pooled[i] = pool(parts[i]...)
	}
	return pooled
}
