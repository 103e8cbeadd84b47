package speaker

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Asked is what a reply is held against.
type Asked struct {
	Head, Tail *topologies.Node // nil if they are not in the topology; a tree has no Tail
	Dataplane  te.Dataplane
	MSD        uint8 // 0 for no limit
}

// Namer names the nodes that segments lead through from head, or returns nil if they lead nowhere.
type Namer func(head *topologies.Node, segments []te.Segment) []string

// follow names the nodes of a reply's path, and reports whether the path is one that was asked for.
func (a Asked) follow(r *pcep.Reply, ero pcep.Route, name Namer) (nodes []string, found bool) {
	segments, err := ero.Segments()
	if a.Head != nil {
		nodes = name(a.Head, segments)
	}
	switch {
	case r.P2MP:
		return nodes, true
	case ero.Empty() || r.Dataplane != a.Dataplane || ero.Dataplane() != a.Dataplane || RouteFault(ero) != 0:
		return nodes, false
	case a.Dataplane != te.MPLSTE && a.MSD != 0 && len(segments) > int(a.MSD):
		return nodes, false
	case err != nil || a.Head == nil || a.Tail == nil:
		return nodes, true // it is well-formed, and nothing tells where it leads
	}
	return nodes, nodes != nil && (r.Loose || nodes[len(nodes)-1] == a.Tail.Name)
}

// RouteFault returns the error for a malformed route, or 0. A kind of subobject
// that pceplab does not support is no fault, but leaves the path unknown.
func RouteFault(route pcep.Route) pcep.ErrorCode {
	_, err := route.Segments()
	if e, ok := errors.AsType[*pcep.DecodeError](err); ok && e.Code != pcep.ErrUnsupportedParameter && e.Code != pcep.ErrNoSRGB {
		return e.Code
	}
	return 0
}

// ReplyEvents returns an event for each path of a reply, and one for its NO-PATH.
func ReplyEvents(t *topologies.Topology, asked Asked, r *pcep.Reply, name Namer) []events.Reply {
	var bodies []events.Reply
	for i := range r.Paths {
		body := events.Reply{Request: r.ID}
		body.Path, body.Found = asked.follow(r, r.Paths[i].ERO, name)
		attributes := &r.Paths[i].Attributes
		if r.P2MP {
			attributes = &r.Paths[len(r.Paths)-1].Attributes // a tree's metrics follow its last path
		}
		addMetrics(&body, attributes)
		addDisjointness(&body, slices.Concat(r.Associations, attributes.Associations))
		bodies = append(bodies, body)
	}
	if r.NoPath == nil && len(bodies) > 0 {
		return bodies
	}
	body := events.Reply{Request: r.ID, Failed: failedConstraints(&r.Attributes)}
	addDisjointness(&body, r.Associations)
	if r.NoPath != nil {
		const unavailable = pcep.PCEUnavailable | pcep.BRPCChainUnavailable
		body.GaveUp = r.NoPath.Nature == pcep.ChainBroken || r.NoPath.Vector&unavailable != 0
	}
	for _, leaf := range r.Unreachable {
		body.Unreachable = append(body.Unreachable, NameAt(t, leaf))
	}
	return append(bodies, body)
}

// TreeMetrics holds the type that each metric of a path has for a tree (RFC 8306 and RFC 8233).
var TreeMetrics = map[te.Metric]te.Metric{
	te.IGP: pcep.TreeIGP, te.TE: pcep.TreeTE, te.Hops: pcep.TreeHops,
	te.Delay: pcep.TreeDelay, te.Jitter: pcep.TreeJitter, te.Loss: pcep.TreeLoss,
}

// OfPath returns the metric of a path that a metric of a tree stands for. Others stay as they are.
func OfPath(m te.Metric) te.Metric {
	for path, tree := range TreeMetrics {
		if m == tree {
			return path
		}
	}
	return m
}

func addMetrics(body *events.Reply, a *pcep.Attributes) {
	microseconds := func(m pcep.Metric) *events.Microseconds {
		return new(events.Microseconds(m.Duration().Round(time.Microsecond).Microseconds()))
	}
	for _, m := range a.Metrics {
		if m.Ignored {
			continue
		}
		switch OfPath(m.Type) {
		case te.IGP:
			body.IGP = new(m.Count())
		case te.TE:
			body.TE = new(m.Count())
		case te.Hops:
			body.Hops = new(m.Count())
		case te.Delay:
			body.Delay = microseconds(m)
		case te.Jitter:
			body.Jitter = microseconds(m)
		case te.Loss:
			body.Loss = new(Percent(m.Ratio()))
		}
	}
	if len(a.Precision) > 0 && !a.Precision[0].Ignored {
		body.VIR, body.SVIR = new(Percent(a.Precision[0].VIR)), new(Percent(a.Precision[0].SVIR))
	}
}

func addDisjointness(body *events.Reply, groups []pcep.Association) {
	for _, a := range groups {
		if a.Disjointness != nil {
			body.DisjointGroup, body.Disjoint = a.ID, DisjointKind(a.Disjointness.Achieved)
		}
	}
}

// DisjointKind returns the named kind that a set of flags comes to. Paths that share no node or SRLG share no link either.
func DisjointKind(flags te.Disjointness) te.Disjointness {
	return cmp.Or(flags&(te.NodeDisjoint|te.SRLGDisjoint), flags&te.LinkDisjoint)
}

// failedConstraints names the constraints that come back with a NO-PATH (RFC 5440, section 7.5).
func failedConstraints(a *pcep.Attributes) []string {
	var names []string
	add := func(present bool, name string) {
		if present && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, m := range a.Metrics {
		add(m.Type == pcep.SIDDepth, "msd")
		add(m.Type != pcep.SIDDepth, OfPath(m.Type).String())
	}
	for _, bu := range a.Utilization {
		add(bu.Type == pcep.LBU, "utilization")
		add(bu.Type == pcep.LRBU, "reserved-utilization")
	}
	add(len(a.Precision) > 0, "precision")
	add(a.Bandwidth != 0, "bandwidth")
	add(a.LSPA != nil, "affinities")
	add(a.IRO.Present(), "include")
	add(a.XRO != nil, "exclude")
	return names
}
