package cspf

import (
	"time"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Metrics are the end-to-end values of a path (RFC 8233, section 3.1).
type Metrics struct {
	IGP, TE       uint64
	Hops          int
	Delay, Jitter time.Duration
	Loss          units.Ratio
}

// Measure composes the links of a path.
func Measure(v *ted.View, path Path) (m Metrics) {
	for _, port := range path {
		l := &v.Links[port.Index]
		m = m.Plus(Metrics{
			IGP: uint64(l.IGP), TE: uint64(l.TE), Hops: 1,
			Delay: l.Delay, Jitter: l.Jitter, Loss: l.Loss,
		})
	}
	return m
}

// Plus composes two paths that follow each other.
func (m Metrics) Plus(o Metrics) Metrics {
	return Metrics{
		IGP:    m.IGP + o.IGP,
		TE:     m.TE + o.TE,
		Hops:   m.Hops + o.Hops,
		Delay:  m.Delay + o.Delay,
		Jitter: m.Jitter + o.Jitter,
		Loss:   m.Loss + (1-m.Loss)*o.Loss,
	}
}

// worst returns the higher value of each metric.
func (m Metrics) worst(o Metrics) Metrics {
	return Metrics{
		IGP: max(m.IGP, o.IGP), TE: max(m.TE, o.TE), Hops: max(m.Hops, o.Hops),
		Delay: max(m.Delay, o.Delay), Jitter: max(m.Jitter, o.Jitter), Loss: max(m.Loss, o.Loss),
	}
}

// weight is in the unit of the weights of links.
func (m Metrics) weight(metric te.Metric) float64 {
	switch metric {
	case te.TE:
		return float64(m.TE)
	case te.Hops:
		return float64(m.Hops)
	case te.Delay:
		return float64(m.Delay)
	case te.Jitter:
		return float64(m.Jitter)
	case te.Loss:
		return lossWeight(m.Loss)
	default:
		return float64(m.IGP)
	}
}

// Nodes lists the nodes of a path from head to tail.
func Nodes(path Path) []*topologies.Node {
	if len(path) == 0 {
		return nil
	}
	nodes := append(make([]*topologies.Node, 0, len(path)+1), path[0].Node)
	for _, port := range path {
		nodes = append(nodes, port.Peer.Node)
	}
	return nodes
}
