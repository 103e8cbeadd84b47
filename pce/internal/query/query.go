// Package query translates between PCEP's objects and path computation: what a
// request or a delegated LSP asks for, and how the result is told.
package query

import (
	"fmt"
	"math"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Query is a request in the terms of path computation.
type Query struct {
	cspf.Request
	// Ignored says, for each optional constraint that cannot be honoured, why not.
	Ignored []string
	// Keys say how routes are written.
	Keys topofile.Encodings

	kind  kind
	asked pcep.Attributes // the objects that count, which the reply refers to
}

// maxIgnored bounds the reasons that one query keeps.
const maxIgnored = 8

// kind is what a query is for.
type kind uint8

const (
	forPath kind = iota
	forTree
	forLSP // one that is delegated
)

// Error is a request that gets a PCErr.
type Error struct {
	Code   pcep.ErrorCode
	Reason string
}

func (e *Error) Error() string { return e.Reason }

func refuse(code pcep.ErrorCode, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

// New adds to base, which has the ends, the data plane and the MSD, what the attributes
// of a request ask for. The error is an *Error, or a *cspf.NoPathError if the IRO
// names something that is not in the topology; the Query can then still make the reply.
func New(t *topologies.Topology, base cspf.Request, attributes pcep.Attributes, tree bool) (Query, error) {
	q := Query{Request: base}
	if tree {
		q.kind = forTree
	}
	err := q.read(t, attributes)
	return q, err
}

// ForLSP is New for the attributes of a delegated LSP, whose P flags have no say.
func ForLSP(t *topologies.Topology, base cspf.Request, attributes pcep.Attributes) (Query, error) {
	q := Query{Request: base, kind: forLSP}
	err := q.read(t, attributes)
	return q, err
}

func (q *Query) read(t *topologies.Topology, attributes pcep.Attributes) (err error) {
	if q.asked, err = q.admit(t.PCE.Policy, attributes); err != nil {
		return err
	}
	q.Constraints = q.constraints()
	for i, p := range q.asked.Precision {
		if i == 0 {
			q.Precision = slo(p)
		} else {
			q.MorePrecision = append(q.MorePrecision, slo(p))
		}
	}
	if err := q.readDepth(); err != nil {
		return err
	}
	if xro := q.asked.XRO; xro != nil {
		if err := q.exclude(t, xro, !xro.Mandatory && q.kind != forLSP); err != nil {
			return err
		}
	}
	q.readProtection()
	for _, o := range q.asked.Unknown {
		if q.kind != forLSP { // the handler of reports tells of those
			q.ignore(fmt.Sprintf("the PCE does not act on an object of class %d, type %d", o.Class, o.Type))
		}
	}
	return q.include(t, q.asked.IRO)
}

// readProtection applies the L and E flags of the LSPA (RFC 9488, section 5). No link has local protection.
func (q *Query) readProtection() {
	switch lspa := q.asked.LSPA; {
	case lspa == nil || !lspa.LocalProtection:
	case lspa.EnforceProtection && !lspa.Optional:
		q.Protected = true
	default:
		q.ignore("no link has the local protection that the LSPA asks for")
	}
}

// readDepth applies the METRIC objects for the SID depth (RFC 8664, section 4.5). Any of them has
// the path written in the fewest segments. One that is the metric to optimise chooses the path too.
func (q *Query) readDepth() error {
	objective := slices.IndexFunc(q.asked.Metrics, func(m pcep.Metric) bool { return !m.Bound })
	for i, m := range q.asked.Metrics {
		switch {
		case m.Type != pcep.SIDDepth:
			continue
		case i == objective:
			q.Depth = cspf.LeastDepth
		case m.Bound && q.MSD != 0 && m.Count() > uint32(q.MSD):
			return refuse(pcep.ErrMSDExceeded,
				"the request allows %d segments, but the session has an MSD of %d (RFC 8664, section 4.5)",
				m.Count(), q.MSD)
		case m.Bound:
			q.MSD = uint8(min(m.Count(), math.MaxUint8))
		}
		q.Depth = max(q.Depth, cspf.Compact)
	}
	return nil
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
	c := a.Constraints()
	if q.kind == forTree && c.Optimize == 0 {
		c.Optimize = te.TE // RFC 8306, section 3.6.1
	}
	return c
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
