package history

import (
	"slices"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// tolerance lets what is exactly at its limit pass, even after the limit has been rounded to a 32-bit float.
const tolerance = 1 + 1.0/(1<<23)

// Verdict is how a path did over an availability period.
type Verdict struct {
	Intervals int // how many were observed
	VIR, SVIR units.Ratio
	Met       bool
}

// Judge holds paths to one SLO, over a window that is fixed when it is made.
// It is not safe for concurrent use.
type Judge struct {
	history  *History
	slo      *te.Precision
	window   window
	constant func(key int) float64
	cache    map[int][]Distribution

	// Work counts the bins that have been combined, for the budget of a search.
	Work int
}

// Judge prepares to judge paths. Where a key has no sample in an interval,
// constant gives its value; if constant is nil, the interval was not observed.
func (h *History) Judge(slo *te.Precision, constant func(key int) float64) *Judge {
	return &Judge{
		history: h, slo: slo, constant: constant,
		window: h.window(slo.Interval, int(slo.Period)),
		cache:  map[int][]Distribution{},
	}
}

func (j *Judge) intervals(key int) []Distribution {
	pooled, ok := j.cache[key]
	if ok {
		return pooled
	}
	pooled = j.history.intervals(key, j.slo.Metric, j.window)
	if j.constant != nil {
		steady := Constant(j.constant(key))
		for i := range pooled {
			if len(pooled[i]) == 0 {
				pooled[i] = steady
			}
		}
	}
	j.cache[key] = pooled
	return pooled
}

// Assess judges the path that is made of the keys' series, interval by
// interval. A path never does better than a part of it.
func (j *Judge) Assess(keys ...int) Verdict {
	var observed, violated, severe int
	parts := make([]Distribution, len(keys))
	for i := range j.window.end - j.window.first {
		for k, key := range keys {
			parts[k] = j.intervals(key)[i]
		}
		j.Work += len(keys)
		if slices.ContainsFunc(parts, func(d Distribution) bool { return len(d) == 0 }) {
			continue
		}
		observed++
		switch lowest, highest := extremes(parts); {
		case highest > j.limit(j.slo.Critical):
			severe++
		case j.missesTier(parts, lowest, highest):
			violated++
		}
	}
	total := units.Ratio(max(1, observed))
	v := Verdict{Intervals: observed, VIR: units.Ratio(violated+severe) / total, SVIR: units.Ratio(severe) / total}
	v.Met = v.VIR <= j.slo.VIR*tolerance && v.SVIR <= j.slo.SVIR*tolerance
	return v
}

// Floor is the least value that a key had in the window, for a judge that has a constant.
func (j *Judge) Floor(key int) float64 {
	return slices.MinFunc(j.intervals(key), func(a, b Distribution) int { return compareBins(a[0], b[0]) })[0].Value
}

// Hopeless reports whether a path that never had less than floor must break the SLO.
func (j *Judge) Hopeless(floor float64) bool {
	severe := floor > j.limit(j.slo.Critical)
	return severe && j.slo.SVIR < 1 || (severe || j.missesTier(nil, floor, floor)) && j.slo.VIR < 1
}

func extremes(parts []Distribution) (lowest, highest float64) {
	for _, d := range parts {
		lowest, highest = lowest+d[0].Value, highest+d[len(d)-1].Value
	}
	return lowest, highest
}

// missesTier combines the parts only if their extremes do not settle the matter.
func (j *Judge) missesTier(parts []Distribution, lowest, highest float64) bool {
	var sum Distribution
	for _, tier := range j.slo.Tiers {
		threshold := j.limit(tier.Threshold)
		if highest <= threshold || tier.Boundary == 0 {
			continue
		}
		if lowest > threshold {
			return true
		}
		if sum == nil {
			sum = parts[0]
			for _, d := range parts[1:] {
				j.Work += 16 * len(sum) * len(d) // they are sorted too
				sum = sum.plus(d)
			}
		}
		if sum.within(threshold)*tolerance < float64(tier.Boundary)*sum.total() {
			return true
		}
	}
	return false
}

func (j *Judge) limit(l te.Level) float64 {
	return (float64(l.Time) + LossValue(l.Loss)) * tolerance
}
