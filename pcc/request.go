package pcc

import (
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// requester sends a client's path computation requests (RFC 5440, section 6.4).
type requester struct {
	*core
	lastID uint32 // the Request-ID-numbers go on from one session to the next
}

// pathRequest is what the reply to a request needs to know of it.
type pathRequest struct {
	speaker.Asked
	lsp *lsp // nil unless the path is for one of the node's LSPs
}

// track returns the Request-ID-number of a new request.
func (r *requester) track(head, tail *topologies.Node, dataplane te.Dataplane, l *lsp) uint32 {
	request := pathRequest{speaker.Asked{Head: head, Tail: tail, Dataplane: dataplane, MSD: r.config.Node.MSD}, l}
	r.lastID = max(r.lastID+1, 1) // 0 is not valid (RFC 5440, section 7.4.1)
	r.session.unanswered[r.lastID] = request
	return r.lastID
}

// send asks for paths that no LSP is to take. Several are asked for under one SVEC.
func (r *requester) send(given topologies.Request) error {
	var message pcep.PCReq
	request := newRequest(given)
	set := pcep.SVEC{Link: given.Diverse == topologies.LinkDiverse, Node: given.Diverse == topologies.NodeDiverse}
	for range max(given.Count, 1) {
		request.ID = r.track(given.From, given.To, given.Dataplane, nil)
		message.Requests = append(message.Requests, request)
		set.RequestIDs = append(set.RequestIDs, request.ID)
	}
	if len(set.RequestIDs) > 1 {
		message.Sets = []pcep.SVEC{set}
	}
	return r.session.Send(&message)
}

// askForPath asks for a new path for an LSP, now or in the next session. The
// reply to any earlier request for the LSP no longer moves it.
func (r *requester) askForPath(l *lsp, need pathNeed) {
	l.pathNeed = need
	if r.session == nil {
		return
	}
	node := r.config.Node
	l.requestID = r.track(node, l.tail, l.dataplane, l)
	request := pcep.Request{
		RP:          pcep.RP{ID: l.requestID, Dataplane: l.dataplane},
		Source:      speaker.EndPoint(node, l.dataplane),
		Destination: speaker.EndPoint(l.tail, l.dataplane),
		Attributes:  l.Attributes,
	}
	request.Measure = pm.Config{} // a request is about the path alone
	if need == reoptimization {
		request.Reoptimize = true
		request.RRO = l.rro
		request.ExistingBandwidth = l.Bandwidth
	}
	if r.session.Peer().Stateful {
		request.LSP = new(l.object(node))
	}
	r.session.send(&pcep.PCReq{Requests: []pcep.Request{request}})
}

// awaits reports whether the LSP still needs the path that a request asked for. l may be nil.
func (l *lsp) awaits(requestID uint32) bool {
	return l != nil && l.pathNeed != noNeed && l.requestID == requestID
}

func newRequest(r topologies.Request) pcep.Request {
	request := pcep.Request{RP: pcep.RP{Dataplane: r.Dataplane, P2MP: r.To == nil}, Attributes: requestAttributes(r)}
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
		request.Metrics[i].Type = speaker.TreeMetrics[m.Type]
	}
	for i, p := range request.Precision {
		request.Precision[i].Metric = speaker.TreeMetrics[p.Metric]
	}
	return request
}

// requestAttributes returns the objects that carry a request's constraints.
func requestAttributes(r topologies.Request) pcep.Attributes {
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
