package pcc

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// requester sends a client's path computation requests (RFC 5440, section 6.4).
type requester struct{ *headEnd }

// pathRequest is what the reply to a request needs to know of it.
type pathRequest struct {
	speaker.Asked
	lsp *lsp // nil unless the path is for one of the node's LSPs
}

// track returns the Request-ID-number of a new request. The numbers go on from one session with a PCE to the next.
func (r requester) track(s *session, head, tail *topologies.Node, dataplane te.Dataplane, l *lsp) uint32 {
	asked := speaker.Asked{Head: head, Tail: tail, Dataplane: dataplane, MSD: lablimit.MSD(r.config.Node, dataplane)}
	id := max(s.pce.lastRequestID+1, 1) // 0 is not valid (RFC 5440, section 7.4.1)
	s.pce.lastRequestID = id
	s.unanswered[id] = pathRequest{asked, l}
	return id
}

// send asks for paths that no LSP is to take. Several are asked for under one SVEC.
func (r requester) send(s *session, given topologies.Request) error {
	if !s.carries(given.Dataplane) && !r.config.Node.IgnoreCapabilities {
		return fmt.Errorf("not both Opens of the session with %s have the path setup type %v (RFC 8408, section 5)",
			s.pce.Name, given.Dataplane)
	}
	var message pcep.PCReq
	request := newRequest(given)
	set := pcep.SVEC{
		Link: given.Diverse == topologies.LinkDiverse,
		Node: given.Diverse == topologies.NodeDiverse,
		SRLG: given.Diverse == topologies.SRLGDiverse,
	}
	for range max(given.Count, 1) {
		request.ID = r.track(s, given.From, given.To, given.Dataplane, nil)
		message.Requests = append(message.Requests, request)
		set.RequestIDs = append(set.RequestIDs, request.ID)
	}
	if len(set.RequestIDs) > 1 {
		message.Sets = []pcep.SVEC{set}
	}
	return s.sendRequest(&message)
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
	a.XRO = speaker.Exclude(r.Exclude)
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
