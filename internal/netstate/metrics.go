package netstate

import (
	"cmp"
	"math"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Range holds the least and the most that each impairment of a port has been.
// A PCE may not have heard of a change, so it is free to go by any value between.
type Range struct{ Least, Most Values }

// Values are what a port does to packets, in the units of the METRIC and BANDWIDTH objects.
type Values struct {
	Delay, Jitter float64 // microseconds
	Loss          float64 // percent
	Capacity      float64 // bytes per second; +Inf if unlimited
}

func valuesOf(i topologies.Impairment) Values {
	const microsecond = float64(time.Microsecond)
	return Values{
		Delay: float64(i.Delay) / microsecond, Jitter: float64(i.Jitter) / microsecond,
		Loss: i.Loss.Percent(), Capacity: cmp.Or(float64(i.Rate), math.Inf(1)),
	}
}

// Impair notes what a port does to packets from now on.
func (n *Network) Impair(port *topologies.Port, now topologies.Impairment) {
	r, v := n.Range(port), valuesOf(now)
	n.mu.Lock()
	defer n.mu.Unlock()
	n.ranges[port] = Range{
		Least: Values{min(r.Least.Delay, v.Delay), min(r.Least.Jitter, v.Jitter), min(r.Least.Loss, v.Loss), min(r.Least.Capacity, v.Capacity)},
		Most:  Values{max(r.Most.Delay, v.Delay), max(r.Most.Jitter, v.Jitter), max(r.Most.Loss, v.Loss), max(r.Most.Capacity, v.Capacity)},
	}
}

// Range returns what a port has done to packets so far.
func (n *Network) Range(port *topologies.Port) Range {
	n.mu.Lock()
	defer n.mu.Unlock()
	if r, changed := n.ranges[port]; changed {
		return r
	}
	return Range{valuesOf(port.Impairment), valuesOf(port.Impairment)}
}

// Metric returns the least and the most that a path's metric has been (RFC 5440,
// section 7.8, and RFC 8233, section 3.1). known is false for any other metric,
// and for those that the PCE measures itself, which never match the topology exactly.
func (n *Network) Metric(path []*topologies.Port, metric te.Metric) (least, most float64, known bool) {
	for _, port := range path {
		r := n.Range(port)
		least, most = extend(least, metric, port, r.Least), extend(most, metric, port, r.Most)
	}
	switch metric {
	case te.IGP, te.TE, te.Hops:
		return least, most, true
	case te.Delay, te.Jitter, te.Loss:
		return least, most, !n.Probed()
	}
	return 0, 0, false
}

// Probed reports whether the PCE computes with measurements instead of the topology's values.
func (n *Network) Probed() bool { return n.Topology.PCE.Probing != nil }

// extend returns a path's metric after one more port.
func extend(sum float64, metric te.Metric, port *topologies.Port, v Values) float64 {
	switch metric {
	case te.IGP:
		return sum + float64(port.Metric)
	case te.TE:
		return sum + float64(port.TEMetric)
	case te.Delay:
		return sum + v.Delay
	case te.Jitter:
		return sum + v.Jitter
	case te.Loss:
		return sum + (1-sum/100)*v.Loss
	}
	return sum + 1
}

// LongestDelay bounds how long netem has delayed a packet that crosses no link twice.
func (n *Network) LongestDelay() (sum time.Duration) {
	for _, link := range n.Topology.Links {
		a, b := n.Range(link.Ends[0]).Most, n.Range(link.Ends[1]).Most
		sum += time.Duration(max(a.Delay+a.Jitter, b.Delay+b.Jitter)) * time.Microsecond
	}
	return sum
}
