package pcep

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// NewAttributes returns the objects that ask for c, all with the P flag.
func NewAttributes(c te.Constraints) Attributes {
	a := Attributes{Bandwidth: c.Bandwidth}
	if c.Affinities != (te.Affinities{}) {
		a.LSPA = new(defaultLSPA)
		a.LSPA.Affinities = c.Affinities
	}
	if c.Objective != 0 {
		a.OF = OF{Code: c.Objective, Mandatory: true}
	}
	if c.Optimize != 0 {
		a.Metrics = []Metric{{Type: c.Optimize, Mandatory: true}}
	}
	b, whole := c.Bounds, func(n uint32) float32 { return float32(n) }
	addBound(&a, te.IGP, b.IGP, whole)
	addBound(&a, te.TE, b.TE, whole)
	addBound(&a, te.Hops, b.Hops, whole)
	addBound(&a, te.Delay, b.Delay, Microseconds)
	addBound(&a, te.Jitter, b.Jitter, Microseconds)
	addBound(&a, te.Loss, b.Loss, Percent)
	if b.Utilization != nil {
		a.Utilization = append(a.Utilization, BU{Type: LBU, Mandatory: true, Limit: *b.Utilization})
	}
	if b.ReservedUtilization != nil {
		a.Utilization = append(a.Utilization, BU{Type: LRBU, Mandatory: true, Limit: *b.ReservedUtilization})
	}
	if c.Precision != nil {
		a.Precision = []PrecisionMetric{{Precision: *c.Precision, Mandatory: true}}
	}
	return a
}

func addBound[V uint32 | time.Duration | units.Ratio](a *Attributes, m te.Metric, limit *V, value func(V) float32) {
	if limit != nil {
		a.Metrics = append(a.Metrics, Metric{Type: m, Bound: true, Mandatory: true, Value: value(*limit)})
	}
}

// Constraints returns what a asks of a path. Of several objects of one type the
// first counts (RFC 5440, section 7.8, and RFC 8233, section 3.2.3). It leaves
// out the IRO and the metric and BU types that package te does not have; whether
// those may be left out is for the caller to judge, by their P flags.
func (a *Attributes) Constraints() te.Constraints {
	c := te.Constraints{Objective: a.OF.Code, Bandwidth: a.Bandwidth}
	if a.LSPA != nil {
		c.Affinities = a.LSPA.Affinities
	}
	b := &c.Bounds
	for _, m := range slices.Backward(a.Metrics) {
		switch {
		case !m.Bound:
			if slices.Contains([]te.Metric{te.IGP, te.TE, te.Hops, te.Delay, te.Jitter, te.Loss}, m.Type) {
				c.Optimize = m.Type
			}
		case m.Type == te.IGP:
			b.IGP = new(m.Count())
		case m.Type == te.TE:
			b.TE = new(m.Count())
		case m.Type == te.Hops:
			b.Hops = new(m.Count())
		case m.Type == te.Delay:
			b.Delay = new(m.Duration())
		case m.Type == te.Jitter:
			b.Jitter = new(m.Duration())
		case m.Type == te.Loss:
			b.Loss = new(m.Ratio())
		}
	}
	for _, bu := range slices.Backward(a.Utilization) {
		switch bu.Type {
		case LBU:
			b.Utilization = new(bu.Limit)
		case LRBU:
			b.ReservedUtilization = new(bu.Limit)
		}
	}
	if len(a.Precision) > 0 {
		c.Precision = new(a.Precision[0].Precision)
	}
	return c
}
