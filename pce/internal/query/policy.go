package query

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

var metricKinds = map[te.Metric]topologies.Constraint{
	te.Delay: topologies.DelayConstraint, te.Jitter: topologies.JitterConstraint, te.Loss: topologies.LossConstraint,
}

var objectiveKinds = map[te.Objective]topologies.Constraint{
	te.MPLP: topologies.LossConstraint,
	te.MUP:  topologies.UtilizationConstraint,
	te.MRUP: topologies.UtilizationConstraint,
}

// Objectives lists the objective functions that a policy leaves, for the OF-List of an Open.
func Objectives(policy topologies.Policy) []te.Objective {
	all := []te.Objective{te.MCP, pcep.ShortestPathTree, te.MPLP, te.MUP, te.MRUP}
	return slices.DeleteFunc(all, func(o te.Objective) bool { return judge(policy, objectiveKinds[o]) != nil })
}

// judge applies a policy (RFC 8233, sections 3.1.4 and 3.2.3.1).
func judge(policy topologies.Policy, kind topologies.Constraint) error {
	switch {
	case slices.Contains(policy.Unsupported, kind):
		return refuse(pcep.ErrUnsupportedConstraint, "this PCE does not support %v constraints", kind)
	case slices.Contains(policy.Denied, kind):
		return refuse(pcep.ErrConstraintNotAllowed, "this PCE's policy does not allow %v constraints", kind)
	}
	return nil
}

// decline returns the error of an object that cannot be honoured, if the object
// is mandatory. Otherwise it notes that the object is ignored (RFC 5440, section 7.2).
func (q *Query) decline(mandatory bool, err error) error {
	if err == nil || mandatory {
		return err
	}
	q.ignore(err.Error())
	return nil
}

func (q *Query) ignore(reason string) {
	if len(q.Ignored) < maxIgnored {
		q.Ignored = append(q.Ignored, "a constraint is ignored: "+reason)
	}
}

// insists reports whether an object that fails must fail the query. In a stateful message the P flag
// has no say (RFC 9753, section 3.1): what the policy forbids fails it, and what is unknown does not.
func (q *Query) insists(pFlag bool, err error) bool {
	if e, ok := errors.AsType[*Error](err); ok && q.kind == forLSP {
		return e.Code != pcep.ErrUnsupportedParameter
	}
	return pFlag
}

// sift keeps, for each key, the first object that passes, and declines those that fail.
func sift[T any, K comparable](q *Query, objects []T, check func(T) (key K, pFlag bool, err error)) ([]T, error) {
	var kept []T
	var seen []K
	for _, o := range objects {
		switch key, pFlag, err := check(o); {
		case slices.Contains(seen, key):
		case err == nil:
			kept, seen = append(kept, o), append(seen, key)
		case q.decline(q.insists(pFlag, err), err) != nil:
			return nil, err
		}
	}
	return kept, nil
}

// admit returns the attributes that the PCE will honour.
func (q *Query) admit(policy topologies.Policy, a pcep.Attributes) (_ pcep.Attributes, err error) {
	tree := q.kind == forTree
	a.Metrics, err = sift(q, a.Metrics, func(m pcep.Metric) (pcep.Metric, bool, error) {
		return pcep.Metric{Type: m.Type, Bound: m.Bound}, m.Mandatory, judgeMetric(policy, m, tree)
	})
	if err != nil {
		return a, err
	}
	a.Utilization, err = sift(q, a.Utilization, func(bu pcep.BU) (pcep.BUType, bool, error) {
		if bu.Type != pcep.LBU && bu.Type != pcep.LRBU {
			return bu.Type, bu.Mandatory, refuse(pcep.ErrUnsupportedParameter, "BU type %d is unknown", bu.Type)
		}
		return bu.Type, bu.Mandatory, judge(policy, topologies.UtilizationConstraint)
	})
	if err != nil {
		return a, err
	}
	a.Precision, err = sift(q, a.Precision, func(p pcep.PrecisionMetric) (te.Metric, bool, error) {
		return p.Metric, p.Mandatory, judgePrecision(policy, slo(p))
	})
	if err != nil {
		return a, err
	}
	if err = judgeObjective(policy, a.OF.Code, tree); err != nil {
		err = q.decline(q.insists(a.OF.Mandatory, err), err)
		a.OF = pcep.OF{}
	}
	return a, err
}

func judgeMetric(policy topologies.Policy, m pcep.Metric, tree bool) error {
	path := perPath(m.Type)
	switch kind, serviceAware := metricKinds[path]; {
	case path != m.Type && !tree:
		return refuse(pcep.ErrUnsupportedParameter, "metric type %d is for trees", m.Type)
	case serviceAware:
		return judge(policy, kind)
	case m.Type == pcep.SIDDepth && m.Bound && m.Count() == 0:
		return refuse(pcep.ErrUnsupportedParameter, "a bound on the SID depth is at least 1")
	case isTreeSum(m.Type) && m.Bound:
		return refuse(pcep.ErrUnsupportedParameter,
			"a bound on the sum over a tree, metric type %d, is not supported", m.Type)
	case m.Type != pcep.SIDDepth && (path < te.IGP || path > te.Hops):
		return refuse(pcep.ErrUnsupportedParameter, "metric type %d is unknown", m.Type)
	}
	return nil
}

func judgePrecision(policy topologies.Policy, p *te.Precision) error {
	if err := judge(policy, topologies.PrecisionConstraint); err != nil {
		return err
	}
	if err := p.Validate(); err != nil {
		return refuse(pcep.ErrUnsupportedParameter, "PRECISION METRIC %v", err)
	}
	return judge(policy, metricKinds[p.Metric])
}

// judgeObjective follows RFC 5541, section 3.1.1.
func judgeObjective(policy topologies.Policy, o te.Objective, tree bool) error {
	switch {
	case o == 0:
		return nil
	case slices.Contains(policy.Denied, objectiveKinds[o]):
		return refuse(pcep.ErrObjectiveNotAllowed, "this PCE's policy does not allow the objective function %v", o)
	case !slices.Contains(Objectives(policy), o) || tree != (o == pcep.ShortestPathTree) && o != te.MCP && o != te.MPLP:
		return refuse(pcep.ErrUnsupportedParameter, "objective function %d is not supported for this request", o)
	}
	return nil
}
