package pce

import (
	"context"
	"errors"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/brpc"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// unknownEnds says which ends of a request are not in this PCE's network.
type unknownEnds pcep.NoPathVector

func (unknownEnds) Error() string { return "an end of the path is unknown" }

// serveRequests answers the requests of a PCReq, except those that wait for the rest of their set.
func (p *peer) serveRequests(ctx context.Context, sets *synchronizer, m *pcep.PCReq) {
	alone, complete := sets.add(m)
	for _, r := range alone {
		if ctx.Err() != nil {
			return
		}
		if !r.VSPT {
			p.serveRequest(ctx, r)
			continue
		}
		p.relays.Go(func() error {
			p.serveRequest(ctx, r)
			return nil
		})
	}
	for _, b := range complete {
		p.serveSet(b)
	}
	if sets.size() > maxWaiting {
		p.cancelSets(sets)
	}
}

func (p *peer) serveRequest(ctx context.Context, r *pcep.Request) {
	q, err := p.parse(r)
	reply := pcep.Reply{RP: r.RP}
	if err == nil {
		reply, err = p.compute(ctx, &q, r)
	}
	p.respond(p.outcome(&q, r, reply, err))
}

// parse checks a request, and puts it in the terms of path computation.
func (p *peer) parse(r *pcep.Request) (query.Query, error) {
	s, t := p.server, p.server.config.Topology
	tree, source := len(r.Leaves) > 0, r.Source
	if tree {
		source = r.Leaves[0].Source
	}
	base := cspf.Request{From: t.NodeAt(source), To: t.NodeAt(r.Destination), Dataplane: r.Dataplane}
	if source.IsUnspecified() {
		base.From = p.node
	}
	var unknown pcep.NoPathVector
	if base.From == nil || !s.owns(base.From) && !r.VSPT {
		unknown |= pcep.UnknownSource
	}
	if base.To == nil && !tree {
		unknown |= pcep.UnknownDestination
	}
	switch {
	case r.Fragment:
		return query.Query{}, &query.Error{Code: pcep.ErrFragmented, Reason: "a request must fit one message"}
	case r.P2MP != tree:
		return query.Query{}, &query.Error{Code: pcep.ErrInconsistentEndPoints, Reason: "the N flag does not agree with the END-POINTS object"}
	case r.Bidirectional:
		return query.Query{}, &query.Error{Code: pcep.ErrUnsupportedParameter, Reason: "bidirectional paths are not supported"}
	case r.VSPT && (s.config.Domain == "" || tree):
		return query.Query{}, &query.Error{Code: pcep.ErrBRPCUnsupported, Reason: "BRPC needs a PCE of one domain, and a path to one tail"}
	case r.Dataplane == te.SRv6 && !p.session.Peer().Supports(te.SRv6):
		return query.Query{}, &query.Error{Code: pcep.ErrSRv6NotAdvertised, Reason: "the peer's Open does not have SRv6"}
	case unknown != 0:
		return query.Query{}, unknownEnds(unknown)
	}
	base.MSD = p.msd(base.From, r.Dataplane)
	q, err := query.New(t, base, r.Attributes, tree)
	if p.serviceAware() {
		q.TellAll(s.settings.Policy, tree)
	}
	return q, err
}

func (p *peer) compute(ctx context.Context, q *query.Query, r *pcep.Request) (pcep.Reply, error) {
	s, view := p.server, p.server.ted.View()
	switch {
	case r.P2MP:
		defer s.searching()()
		return q.Tree(view, r)
	case r.VSPT:
		branches, err := s.domain().Branches(ctx, view, q.Request)
		return pcep.Reply{RP: r.RP, Paths: brpc.Paths(q, branches)}, err
	case r.Reoptimize || r.LSP != nil:
		return p.reoptimize(ctx, view, q, r)
	}
	found, err := s.find(ctx, view, q.Request)
	if err != nil {
		return pcep.Reply{}, err
	}
	return pathReply(view, q, r, found)
}

func pathReply(v *ted.View, q *query.Query, r *pcep.Request, found cspf.Branch) (pcep.Reply, error) {
	path, err := q.Path(v, found, r.SupplyOF)
	return pcep.Reply{RP: r.RP, Paths: []pcep.Path{path}}, err
}

// outcome turns a failure into its NO-PATH, or into the PCErr that goes instead of a reply.
func (p *peer) outcome(q *query.Query, r *pcep.Request, reply pcep.Reply, err error) (pcep.Reply, *query.Error) {
	if refused, ok := errors.AsType[*query.Error](err); ok {
		return pcep.Reply{RP: r.RP}, refused
	}
	if err != nil {
		reply = q.NoPath(r.RP, err)
	}
	if ends, ok := errors.AsType[unknownEnds](err); ok {
		reply.NoPath.Vector = pcep.NoPathVector(ends)
	}
	if errors.Is(err, brpc.ErrChain) {
		reply.NoPath = &pcep.NoPath{Nature: pcep.ChainBroken, Vector: pcep.BRPCChainUnavailable}
	}
	if errors.Is(err, brpc.ErrChain) || errors.Is(err, cspf.ErrBudget) {
		p.emit("", events.Refusal{Reason: err.Error()})
	}
	if reply.Loose = false; r.LSP != nil {
		reply.LSP = &pcep.LSP{ID: r.LSP.ID}
	}
	return reply, nil
}

// respond sends the answer to a request, unless the PCC has cancelled it (RFC 5440, section 7.14).
func (p *peer) respond(reply pcep.Reply, refused *query.Error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	wanted, known := p.requests[reply.ID]
	delete(p.requests, reply.ID)
	switch {
	case known && !wanted:
	case refused != nil:
		p.refuse("", pcep.NewError(refused.Code).ForRequest(reply.ID), refused.Reason)
	case errors.Is(p.session.Send(&pcep.PCRep{Replies: []pcep.Reply{reply}}), pcep.ErrTooLong):
		p.refuse("", pcep.NewError(pcep.ErrP2MPMemory).ForRequest(reply.ID), "the reply does not fit one message")
	}
}
