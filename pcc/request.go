package pcc

import (
	"context"
	"errors"
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// treeMetrics holds the type that each metric of a path has for a tree (RFC 8306 and RFC 8233).
var treeMetrics = map[te.Metric]te.Metric{
	te.IGP: pcep.TreeIGP, te.TE: pcep.TreeTE, te.Hops: pcep.TreeHops,
	te.Delay: pcep.TreeDelay, te.Jitter: pcep.TreeJitter, te.Loss: pcep.TreeLoss,
}

// Request sends a PCReq. The answer comes as reply events, or as an error event.
func (c *Client) Request(ctx context.Context, r topologies.Request) error {
	return c.call(ctx, func() error {
		switch {
		case r.From == nil || (r.To == nil) == (len(r.Leaves) == 0):
			return errors.New("a request needs a head, and either a tail or leaves")
		case c.session == nil:
			return errNoSession
		}
		message, one := &pcep.PCReq{}, newRequest(r)
		set := pcep.SVEC{Link: r.Diverse == topologies.LinkDiverse, Node: r.Diverse == topologies.NodeDiverse}
		for range max(r.Count, 1) {
			one.ID = c.nextRequest(question{head: r.From})
			message.Requests, set.RequestIDs = append(message.Requests, one), append(set.RequestIDs, one.ID)
		}
		if len(set.RequestIDs) > 1 {
			message.Sets = []pcep.SVEC{set}
		}
		return c.session.Send(message)
	})
}

func newRequest(r topologies.Request) pcep.Request {
	request := pcep.Request{RP: pcep.RP{Dataplane: r.Dataplane, P2MP: r.To == nil}, Attributes: constraints(r)}
	source := speaker.EndPoint(r.From, r.Dataplane)
	if r.To != nil {
		request.Source, request.Destination = source, speaker.EndPoint(r.To, r.Dataplane)
		return request
	}
	leaves := pcep.Leaves{Type: pcep.NewLeaves, Source: source}
	for _, leaf := range r.Leaves {
		leaves.Destinations = append(leaves.Destinations, speaker.EndPoint(leaf, r.Dataplane))
	}
	request.Leaves = []pcep.Leaves{leaves}
	for i, m := range request.Metrics {
		request.Metrics[i].Type = treeMetrics[m.Type]
	}
	for i, p := range request.Precision {
		request.Precision[i].Metric = treeMetrics[p.Metric]
	}
	return request
}

// constraints returns a request's objects.
func constraints(r topologies.Request) pcep.Attributes {
	a := pcep.NewAttributes(r.Constraints)
	a.IRO = speaker.Include(r.Via)
	// The C flag needs a METRIC to carry it, and the IGP's is what is optimised by default.
	if r.Computed && r.Optimize == 0 {
		a.Metrics = slices.Insert(a.Metrics, 0, pcep.Metric{Type: te.IGP})
	}
	a.OF.Mandatory = !r.Optional
	for i := range a.Metrics {
		a.Metrics[i].Computed, a.Metrics[i].Mandatory = r.Computed, !r.Optional
	}
	for i := range a.Precision {
		a.Precision[i].Computed, a.Precision[i].Mandatory = r.Computed, !r.Optional
	}
	for i := range a.Utilization {
		a.Utilization[i].Mandatory = !r.Optional
	}
	return a
}

// askForPath asks for an LSP to be reoptimized, now or when there is a session.
// The draft allows this even though the LSP is delegated (appendix A, case 1).
func (c *Client) askForPath(l *lsp) {
	if l.wantsPath = true; c.session == nil {
		return
	}
	state := c.stateOf(l)
	request := pcep.Request{
		RP:     pcep.RP{ID: c.nextRequest(question{c.config.Node, l}), Dataplane: l.dataplane, Reoptimize: true},
		Source: speaker.EndPoint(c.config.Node, l.dataplane), Destination: speaker.EndPoint(l.tail, l.dataplane),
		Attributes: l.Attributes, RRO: l.rro, ExistingBandwidth: l.Bandwidth,
	}
	request.Measure = pm.Config{} // a request is about the path alone
	if c.session.Peer().Stateful {
		request.LSP = &state.LSP
	}
	c.session.send(&pcep.PCReq{Requests: []pcep.Request{request}})
}

// question is what a reply needs to know of its request.
type question struct {
	head *topologies.Node
	lsp  *lsp // nil unless the path is for one
}

func (c *Client) nextRequest(q question) uint32 {
	c.requests = max(c.requests+1, 1)
	c.session.pending[c.requests] = q
	return c.requests
}

// answered ends a request, and returns the LSP that it was for, if any.
func (c *Client) answered(id uint32) *lsp {
	l := c.session.pending[id].lsp
	delete(c.session.pending, id)
	if l != nil {
		l.wantsPath = false
	}
	return l
}
