package cspf

import (
	"math"

	"github.com/pceplab/pceplab/pce/internal/history"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// tolerance lets a ratio or a rate that is exactly at its bound pass, even
// after the bound has been rounded to PCEP's 32-bit floats.
const tolerance = 1 + 1.0/(1<<23)

// weight is a link's share of a metric. Weights are whole numbers, so their
// sums are exact and do not depend on the order of the links.
func weight(l *ted.Link, m te.Metric) float64 {
	switch m {
	case te.TE:
		return float64(l.TE)
	case te.Hops:
		return 1
	case te.Delay:
		return float64(l.Delay)
	case te.Jitter:
		return float64(l.Jitter)
	case te.Loss:
		return math.Floor(lossWeight(l.Loss))
	default:
		return float64(l.IGP)
	}
}

// lossScale resolves a loss to about one packet in 10^12.
const lossScale = 1 << 40

func lossWeight(loss units.Ratio) float64 { return history.LossValue(loss) * lossScale }

// limit is the bound on a metric in the unit of its weights, or infinity.
func limit(b *te.Bounds, m te.Metric) float64 {
	switch {
	case m == te.IGP && b.IGP != nil:
		return float64(*b.IGP)
	case m == te.TE && b.TE != nil:
		return float64(*b.TE)
	case m == te.Hops && b.Hops != nil:
		return float64(*b.Hops)
	case m == te.Delay && b.Delay != nil:
		return float64(*b.Delay)
	case m == te.Jitter && b.Jitter != nil:
		return float64(*b.Jitter)
	case m == te.Loss && b.Loss != nil && *b.Loss < 1:
		return lossWeight(*b.Loss * tolerance)
	}
	return math.Inf(1)
}

// admits applies the constraints that each link must meet by itself.
func admits(c *te.Constraints, l *ted.Link) bool {
	within := func(value units.Ratio, bound *units.Ratio) bool { return bound == nil || value <= *bound*tolerance }
	a := c.Affinities
	return l.Up && !l.Foreign && !l.Silent && fits(l, c.Bandwidth) &&
		l.Colors&a.ExcludeAny == 0 &&
		(a.IncludeAny == 0 || l.Colors&a.IncludeAny != 0) &&
		l.Colors&a.IncludeAll == a.IncludeAll &&
		within(l.Utilization, c.Bounds.Utilization) && within(l.ReservedUtilization(), c.Bounds.ReservedUtilization)
}

func fits(l *ted.Link, bandwidth units.Rate) bool {
	return bandwidth == 0 || l.Capacity == 0 || l.Reserved+bandwidth <= l.Capacity*tolerance
}

// load is the quantity whose highest value along the path an objective function minimises.
func load(l *ted.Link, o te.Objective) float64 {
	switch o {
	case te.MUP:
		return float64(l.Utilization)
	case te.MRUP:
		return float64(l.ReservedUtilization())
	default:
		return 0
	}
}
