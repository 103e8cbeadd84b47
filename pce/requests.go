package pce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/brpc"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// queuedRequests is how many PCReqs may wait. After that the peer is not read until one is done.
const queuedRequests = 64

// maxRelays is how many VSPT requests of a peer are served at once. Each may wait
// for the next domain, and they come from all the PCCs of another domain. Served
// one at a time, they would deadlock a ring of domains.
const maxRelays = 64

// responder answers a peer's path computation requests (RFC 5440, section 6.4).
// The reader calls note, cancel and enqueue, and the worker calls the rest.
type responder struct {
	*peer
	inbox  chan *pcep.PCReq
	relays errgroup.Group // the VSPT requests in progress
	sets   synchronizer

	// cancelled has an entry for each request that is not yet answered, by its
	// Request-ID-number. The peer's lock guards it.
	cancelled map[uint32]bool
}

func newResponder(p *peer) *responder {
	r := &responder{peer: p, inbox: make(chan *pcep.PCReq, queuedRequests), cancelled: map[uint32]bool{}}
	r.relays.SetLimit(maxRelays)
	return r
}

// note records the requests of a PCReq as unanswered. The caller holds the peer's lock.
func (r *responder) note(m *pcep.PCReq) {
	for i := range m.Requests {
		r.cancelled[m.Requests[i].ID] = false
		r.counters.Requests++
	}
}

// cancel keeps requests from being answered (RFC 5440, section 7.14). The caller holds the peer's lock.
func (r *responder) cancel(ids []uint32) {
	for _, id := range ids {
		if _, unanswered := r.cancelled[id]; unanswered {
			r.cancelled[id] = true
		}
	}
}

// enqueue hands a PCReq to the worker, and waits if the worker is too far behind.
func (r *responder) enqueue(ctx context.Context, m *pcep.PCReq) {
	select {
	case r.inbox <- m:
	case <-ctx.Done():
	}
}

// wait returns when no VSPT request is in progress.
func (r *responder) wait() {
	_ = r.relays.Wait() // a failure is answered, not returned
}

// serve answers the requests of a PCReq, except those that wait for the rest of their set.
func (r *responder) serve(ctx context.Context, m *pcep.PCReq) {
	alone, complete := r.sets.add(m, time.Now())
	for _, request := range alone {
		if ctx.Err() != nil {
			return
		}
		if !request.VSPT {
			r.serveOne(ctx, request)
			continue
		}
		r.relays.Go(func() error {
			r.serveOne(ctx, request)
			return nil
		})
	}
	for _, b := range complete {
		r.serveBatch(b)
	}
	if r.sets.size() > maxWaiting {
		r.cancelBatches(r.sets.takeAll())
	}
}

func (r *responder) serveOne(ctx context.Context, request *pcep.Request) {
	q, err := r.parse(request)
	reply := pcep.Reply{RP: request.RP}
	if err == nil {
		reply, err = r.compute(ctx, &q, request)
	}
	r.answer(&q, request, reply, err)
}

// unknownEnds says which ends of a request are not in this PCE's network.
type unknownEnds pcep.NoPathVector

func (unknownEnds) Error() string { return "an end of the path is unknown" }

// parse checks a request, and puts it in the terms of path computation.
func (r *responder) parse(request *pcep.Request) (query.Query, error) {
	if refused := r.unsupported(request); refused != nil {
		return query.Query{}, refused
	}
	s, t := r.server, r.server.config.Topology
	source := request.Source
	if request.P2MP {
		source = request.Leaves[0].Source
	}
	ends := cspf.Request{From: t.NodeAt(source), To: t.NodeAt(request.Destination), Dataplane: request.Dataplane}
	if source.IsUnspecified() {
		ends.From = r.node
	}
	var unknown pcep.NoPathVector
	if ends.From == nil || !s.owns(ends.From) && !request.VSPT {
		unknown |= pcep.UnknownSource
	}
	if ends.To == nil && !request.P2MP {
		unknown |= pcep.UnknownDestination
	}
	if unknown != 0 {
		return query.Query{}, unknownEnds(unknown)
	}
	ends.MSD = r.msd(ends.From, request.Dataplane)
	q, err := query.New(t, ends, request.Attributes, request.P2MP)
	q.Keys = r.keys()
	if r.serviceAware() {
		q.TellAll(s.settings.Policy, request.P2MP)
	}
	return q, err
}

// unsupported returns the error for a kind of request that this session cannot serve, or nil.
func (r *responder) unsupported(request *pcep.Request) *query.Error {
	refuse := func(code pcep.ErrorCode, reason string) *query.Error { return &query.Error{Code: code, Reason: reason} }
	switch hasLeaves := len(request.Leaves) > 0; {
	case request.Fragment:
		return refuse(pcep.ErrFragmented, "a request must fit one message")
	case request.P2MP != hasLeaves:
		return refuse(pcep.ErrInconsistentEndPoints, "the N flag does not agree with the END-POINTS object")
	case request.Bidirectional:
		return refuse(pcep.ErrUnsupportedParameter, "bidirectional paths are not supported")
	case request.VSPT && (r.server.config.Domain == "" || hasLeaves):
		return refuse(pcep.ErrBRPCUnsupported, "BRPC needs a PCE of one domain, and a path to one tail")
	case request.Dataplane == te.SRv6 && !r.wire.Peer().Supports(te.SRv6):
		return refuse(pcep.ErrSRv6NotAdvertised, "the peer's Open does not have SRv6")
	case !slices.Contains(r.server.settings.Encodings.SetupTypes(), request.Dataplane):
		return refuse(pcep.ErrUnsupportedSetupType, fmt.Sprintf("this PCE does not support %v", request.Dataplane))
	case request.Dataplane == te.SRMPLS && r.wire.Peer().Dataplanes != nil && !r.wire.Peer().Supports(te.SRMPLS):
		return refuse(pcep.ErrUnsupportedSetupType, "the peer's Open lists its setup types, and not SR-MPLS")
	}
	return nil
}

func (r *responder) compute(ctx context.Context, q *query.Query, request *pcep.Request) (pcep.Reply, error) {
	s, view := r.server, r.server.ted.View()
	switch {
	case request.P2MP:
		endSearch := s.beginSearch()
		defer endSearch()
		return q.Tree(view, request)
	case request.VSPT:
		branches, err := s.domain().Branches(ctx, view, q.Request)
		return pcep.Reply{RP: request.RP, Paths: brpc.Paths(q, branches)}, err
	case request.Reoptimize || request.LSP != nil:
		return r.reoptimize(ctx, view, q, request)
	}
	found, err := s.find(ctx, view, q.Request)
	if err != nil {
		return pcep.Reply{}, err
	}
	return pathReply(view, q, request, found)
}

func pathReply(v *ted.View, q *query.Query, request *pcep.Request, found cspf.Branch) (pcep.Reply, error) {
	path, err := q.Path(v, found, request.SupplyOF)
	return pcep.Reply{RP: request.RP, Paths: []pcep.Path{path}}, err
}

// answer sends a request its reply. A failure is sent as a PCErr if it is a
// *query.Error, and else as a NO-PATH. A request that the PCC has cancelled gets nothing.
func (r *responder) answer(q *query.Query, request *pcep.Request, reply pcep.Reply, failure error) {
	refused, isRefused := errors.AsType[*query.Error](failure)
	if failure != nil && !isRefused {
		reply = noPathReply(q, request, failure)
	}
	if errors.Is(failure, brpc.ErrChain) || errors.Is(failure, cspf.ErrBudget) {
		r.emit("", events.Refusal{Reason: failure.Error()})
	}
	for _, reason := range q.Ignored {
		r.emit("", events.Refusal{Reason: reason})
	}
	reply.Loose, reply.Priority = false, 0 // the PCE takes no account of priority (RFC 5440, section 7.4.1)
	if request.LSP != nil {
		reply.LSP = &pcep.LSP{ID: request.LSP.ID}
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	cancelled := r.cancelled[request.ID]
	delete(r.cancelled, request.ID)
	if cancelled {
		return
	}
	if isRefused {
		r.refuse("", pcep.NewError(refused.Code).ForRequest(request.ID), refused.Reason)
		if refused.Code == pcep.ErrUnsupportedSetupType {
			r.wire.Close(pcep.CloseNoReason) // RFC 8408, section 5
		}
		return
	}
	err := r.wire.Send(&pcep.PCRep{Replies: []pcep.Reply{reply}})
	if errors.Is(err, pcep.ErrTooLong) {
		r.refuse("", pcep.NewError(pcep.ErrP2MPMemory).ForRequest(request.ID), "the reply does not fit one message")
	}
}

// noPathReply says why no path was found (RFC 5440, section 7.5).
func noPathReply(q *query.Query, request *pcep.Request, failure error) pcep.Reply {
	reply := q.NoPath(request.RP, failure)
	if ends, ok := errors.AsType[unknownEnds](failure); ok {
		reply.NoPath.Vector = pcep.NoPathVector(ends)
	}
	if errors.Is(failure, brpc.ErrChain) {
		reply.NoPath = &pcep.NoPath{Nature: pcep.ChainBroken, Vector: pcep.BRPCChainUnavailable}
	}
	return reply
}
