// Package query translates between PCEP's objects and path computation: what a
// request or a delegated LSP asks for, and how the result is told.
package query

import (
	"fmt"
	"math"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Query is a request in the terms of path computation.
type Query struct {
	cspf.Request
	asked pcep.Attributes // the objects that count, which the reply refers to
}

// Error is a request that gets a PCErr.
type Error struct {
	Code   pcep.ErrorCode
	Reason string
}

func (e *Error) Error() string { return e.Reason }

func refuse(code pcep.ErrorCode, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

// New adds to base, which has the ends, the data plane and the MSD, what the
// attributes ask for. The error is an *Error, or a *cspf.NoPathError if the IRO
// names something that is not in the topology; the Query can then still make the reply.
func New(t *topologies.Topology, base cspf.Request, attributes pcep.Attributes, tree bool) (Query, error) {
	asked, err := admit(t.PCE.Policy, attributes, tree)
	if err != nil {
		return Query{}, err
	}
	q := Query{Request: base, asked: asked}
	q.Constraints = q.constraints()
	for i, p := range asked.Precision {
		if i == 0 {
			q.Precision = slo(p)
		} else {
			q.MorePrecision = append(q.MorePrecision, slo(p))
		}
	}
	for _, m := range asked.Metrics {
		if m.Type != pcep.SIDDepth || !m.Bound {
			continue
		}
		if base.MSD != 0 && m.Count() > uint32(base.MSD) {
			return Query{}, refuse(pcep.ErrMSDExceeded,
				"the request allows %d segments, but the session has an MSD of %d (RFC 8664, section 4.5)",
				m.Count(), base.MSD)
		}
		q.MSD = uint8(min(m.Count(), math.MaxUint8))
	}
	var end *topologies.Node
	q.Include, end = waypoints(t, base.From, asked.IRO)
	if end == nil {
		return q, &cspf.NoPathError{From: base.From, To: base.To, Failed: []cspf.Constraint{cspf.Include}}
	}
	return q, nil
}

// TellAll has a reply that is to carry any computed value carry all that the
// policy allows, as RFC 8233, section 3.1.5.1, permits.
func (q *Query) TellAll(policy topologies.Policy, tree bool) {
	a := &q.asked
	if !slices.ContainsFunc(a.Metrics, func(m pcep.Metric) bool { return m.Computed }) {
		return
	}
	all := []te.Metric{te.IGP, te.TE, te.Hops, te.Delay, te.Jitter, te.Loss}
	if tree {
		all = []te.Metric{pcep.TreeIGP, pcep.TreeTE, pcep.TreeHops, pcep.TreeDelay, pcep.TreeJitter, pcep.TreeLoss}
	}
	for _, metric := range all {
		told := slices.ContainsFunc(a.Metrics, func(m pcep.Metric) bool { return m.Computed && m.Type == metric }) ||
			slices.ContainsFunc(a.Precision, func(p pcep.PrecisionMetric) bool { return p.Metric == metric })
		if !told && judge(policy, metricKinds[perPath(metric)]) == nil {
			a.Metrics = append(a.Metrics, pcep.Metric{Type: metric, Computed: true})
		}
	}
}

// constraints reads what is asked of a tree as what is asked of the path to each leaf.
func (q *Query) constraints() te.Constraints {
	a := q.asked
	a.Metrics = nil
	for _, m := range q.asked.Metrics {
		m.Type = perPath(m.Type)
		a.Metrics = append(a.Metrics, m)
	}
	if a.OF.Code == pcep.ShortestPathTree {
		a.OF = pcep.OF{}
	}
	return a.Constraints()
}

// slo returns what a PRECISION METRIC asks of each path.
func slo(p pcep.PrecisionMetric) *te.Precision {
	p.Metric = perPath(p.Metric)
	return &p.Precision
}

// perPath returns the metric of a path that a metric of a tree is made from.
func perPath(m te.Metric) te.Metric {
	switch {
	case isTreeSum(m):
		return m - pcep.TreeIGP + te.IGP
	case m >= pcep.TreeDelay && m <= pcep.TreeLoss:
		return m - pcep.TreeDelay + te.Delay
	}
	return m
}

// isTreeSum reports whether a metric adds up all the links of a tree (RFC 8306, section 3.6.2).
func isTreeSum(m te.Metric) bool { return m >= pcep.TreeIGP && m <= pcep.TreeHops }
