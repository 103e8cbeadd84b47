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

// reply turns one answer of a PCRep into events, and moves the LSP that asked, if one did.
func (c *Client) reply(r *pcep.Reply) {
	asked, known := c.session.pending[r.ID]
	if !known {
		c.session.UnknownReply(r.ID)
		return
	}
	name, wanted := "", false
	if asked.lsp != nil {
		name, wanted = asked.lsp.name, asked.lsp.wantsPath
	}
	if !r.Fragment {
		c.answered(r.ID)
	}
	for _, body := range describe(c.config.Topology, asked.head, r) {
		c.emit(name, body)
	}
	if wanted && len(r.Paths) > 0 {
		c.adoptPath(asked.lsp, r.ID, r.Paths[0].ERO)
	}
}

func (c *Client) adoptPath(l *lsp, request uint32, ero pcep.Route) {
	end, code := c.follow(l.dataplane, ero)
	if code != 0 {
		c.session.send(pcep.NewError(code).ForRequest(request))
		return
	}
	if end != l.tail || ero == l.ero {
		return
	}
	next := l.plan
	next.ero = ero
	if c.change(l, next) != nil {
		state := c.stateOf(l)
		state.LSP.Error = pcep.LSPErrorInternal
		c.sendReport(l, state)
	}
}

// describe returns an event for each path of a reply, and one for its NO-PATH.
func describe(t *topologies.Topology, head *topologies.Node, r *pcep.Reply) []events.Reply {
	var bodies []events.Reply
	for i := range r.Paths {
		segments, _ := r.Paths[i].ERO.Segments() // a route that cannot be read has no names
		body := events.Reply{Request: r.ID, Found: true, Path: speaker.PathNames(t, head, segments)}
		if r.P2MP {
			i = len(r.Paths) - 1
		}
		addMetrics(&body, &r.Paths[i].Attributes)
		bodies = append(bodies, body)
	}
	if r.NoPath == nil && len(bodies) > 0 {
		return bodies
	}
	body := events.Reply{Request: r.ID, Failed: failed(&r.Attributes)}
	if r.NoPath != nil {
		body.GaveUp = r.NoPath.Nature == pcep.ChainBroken || r.NoPath.Vector&(pcep.PCEUnavailable|pcep.BRPCChainUnavailable) != 0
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

// failed names the constraints that come back with a NO-PATH (RFC 5440, section 7.5).
func failed(a *pcep.Attributes) []string {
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
