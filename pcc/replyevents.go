package pcc

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// replyEvents returns an event for each path of a reply, and one for its NO-PATH.
func replyEvents(t *topologies.Topology, head *topologies.Node, r *pcep.Reply) []events.Reply {
	var bodies []events.Reply
	for i := range r.Paths {
		segments, _ := r.Paths[i].ERO.Segments() // a route that cannot be read has no names
		body := events.Reply{Request: r.ID, Found: true, Path: speaker.PathNames(t, head, segments)}
		attributes := &r.Paths[i].Attributes
		if r.P2MP {
			attributes = &r.Paths[len(r.Paths)-1].Attributes // a tree's metrics follow its last path
		}
		addMetrics(&body, attributes)
		bodies = append(bodies, body)
	}
	if r.NoPath == nil && len(bodies) > 0 {
		return bodies
	}
	body := events.Reply{Request: r.ID, Failed: failedConstraints(&r.Attributes)}
	if r.NoPath != nil {
		const unavailable = pcep.PCEUnavailable | pcep.BRPCChainUnavailable
		body.GaveUp = r.NoPath.Nature == pcep.ChainBroken || r.NoPath.Vector&unavailable != 0
	}
	for _, leaf := range r.Unreachable {
		name := leaf.String()
		if node := t.NodeAt(leaf); node != nil {
			name = node.Name
		}
		body.Unreachable = append(body.Unreachable, name)
	}
	return append(bodies, body)
}

// ofPath returns the metric of a path that a metric of a tree stands for. Others stay as they are.
func ofPath(m te.Metric) te.Metric {
	for path, tree := range treeMetrics {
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
		switch ofPath(m.Type) {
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
			body.Loss = new(speaker.Percent(m.Ratio()))
		}
	}
	if len(a.Precision) > 0 && !a.Precision[0].Ignored {
		body.VIR, body.SVIR = new(speaker.Percent(a.Precision[0].VIR)), new(speaker.Percent(a.Precision[0].SVIR))
	}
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
		add(m.Type != pcep.SIDDepth, ofPath(m.Type).String())
	}
	for _, bu := range a.Utilization {
		add(bu.Type == pcep.LBU, "utilization")
		add(bu.Type == pcep.LRBU, "reserved-utilization")
	}
	add(len(a.Precision) > 0, "precision")
	add(a.Bandwidth != 0, "bandwidth")
	add(a.LSPA != nil, "affinities")
	add(a.IRO.Present(), "include")
	return names
}
