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
// The reader calls note, noteRefused, cancel and enqueue, and the worker calls the rest.
type responder struct {
	*peer
	inbox     chan delivery
	relays    errgroup.Group // the VSPT requests in progress
	sets      synchronizer
	fragments assembler
	refused   []uint32 // for the next delivery; only the reader uses it

	// cancelled has an entry for each request that is not yet answered, by its
	// Request-ID-number. The peer's lock guards it.
	cancelled map[uint32]bool
}

func newResponder(p *peer) *responder {
	r := &responder{peer: p, inbox: make(chan delivery, queuedRequests), cancelled: map[uint32]bool{}}
	r.relays.SetLimit(maxRelays)
	return r
}

// wait returns when no VSPT request is in progress.
func (r *responder) wait() {
	_ = r.relays.Wait() // a failure is answered, not returned
}

// serve answers the requests of a PCReq, except those that wait for their other fragments or for the rest of their set.
func (r *responder) serve(ctx context.Context, d delivery) {
	now := time.Now()
	alone, complete := r.sets.add(d.Sets, r.assemble(d, now), now)
	r.cancelBatches(r.sets.takeLacking(d.refused))
	var joint []*question
	for _, q := range r.read(alone) {
		if q.isJoint() {
			q.failure = r.checkJoint(q)
		}
		switch {
		case ctx.Err() != nil:
			return
		case q.failure != nil:
			r.answer(q, pcep.Reply{}, q.failure)
		case q.isJoint() && len(joint) == maxWaiting:
			r.answer(q, pcep.Reply{}, errUnsupportedSet)
		case q.isJoint():
			joint = append(joint, q)
		case q.VSPT:
			r.relays.Go(func() error {
				r.serveOne(ctx, q)
				return nil
			})
		default:
			r.serveOne(ctx, q)
		}
	}
	if joint != nil {
		j := r.join(joint)
		r.answerJoint(j, r.server.findEach(j.view, j.Joint))
	}
	for _, b := range complete {
		r.serveBatch(b)
	}
	if r.sets.size() > maxWaiting {
		r.cancelBatches(r.sets.takeAll())
	}
	r.expire(now)
}

func (r *responder) serveOne(ctx context.Context, q *question) {
	reply, err := r.compute(ctx, &q.query, q.Request)
	r.answer(q, reply, err)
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
	case request.P2MP != hasLeaves:
		return refuse(pcep.ErrInconsistentEndPoints, "the N flag does not agree with the END-POINTS object")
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
	case isAboutAnLSP(request):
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
func (r *responder) answer(q *question, reply pcep.Reply, failure error) {
	request := q.Request
	refused, isRefused := errors.AsType[*query.Error](failure)
	if failure != nil && !isRefused {
		reply = noPathReply(q, failure)
	}
	if errors.Is(failure, brpc.ErrChain) || errors.Is(failure, cspf.ErrBudget) {
		r.emit("", events.Refusal{Reason: failure.Error()})
	}
	for _, reason := range q.query.Ignored {
		r.emit("", events.Warning{Text: fmt.Sprintf("request %d: %s", q.ID, reason)})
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
func noPathReply(q *question, failure error) pcep.Reply {
	reply := q.query.NoPath(q.RP, failure)
	blameGroups(&reply, q.Associations, failure)
	if ends, ok := errors.AsType[unknownEnds](failure); ok {
		reply.NoPath.Vector = pcep.NoPathVector(ends)
	}
	if errors.Is(failure, brpc.ErrChain) {
		reply.NoPath = &pcep.NoPath{Nature: pcep.ChainBroken, Vector: pcep.BRPCChainUnavailable}
	}
	return reply
}
