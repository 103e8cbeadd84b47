package pcc

import (
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// askedPolicy returns the parameters that an LSP has after a PCInitiate or a PCUpd,
// except for new routes and measurements, or the error that refuses the request.
func (h handler) askedPolicy(l *lsp, object *pcep.LSP, asked *pcep.Attributes) (next parameters, code pcep.ErrorCode) {
	next = parameters{routes: l.routes, encodings: l.encodings, Attributes: speaker.Understood(*asked)}
	next.Cisco = nil
	var in srpolicy.Encodings
	if next.candidate, in, code = h.requestedCandidate(l, object, asked); code != 0 {
		return next, code
	}
	if next.Associations, code = h.session.requestedGroups(l, asked.Associations); code != 0 {
		return next, code
	}
	if next.binding, code = requestedBinding(l, object.Bindings); code != 0 {
		return next, code
	}
	if l.initiator == h.session.pce {
		next.encodings |= in
	}
	return next, h.checkMembership(l, &next)
}

func (h *headEnd) checkMembership(l *lsp, next *parameters) pcep.ErrorCode {
	return h.lsps.checkMembership(l, next, h.steerings.byKey[l.steeringKey(next)])
}

// askedRoutes checks the paths of a message, and returns them with the node that they all lead
// to. That is nil if there is no path, and head if they lead to different nodes, as no LSP may.
func (h handler) askedRoutes(
	head, tail *topologies.Node, dataplane te.Dataplane, ero pcep.Route, lists []pcep.SegmentList,
) (all routes, end *topologies.Node, code pcep.ErrorCode) {
	all = newRoutes(ero, lists)
	switch {
	case !h.session.open.Supports(dataplane): // RFC 8408, section 5
		return nil, nil, pcep.ErrUnsupportedSetupType
	case lists != nil && (h.session.open.Multipath == nil || dataplane == te.MPLSTE):
		return nil, nil, pcep.ErrUnsupportedClass
	case slices.ContainsFunc(lists, func(list pcep.SegmentList) bool { return list.Backup }):
		return nil, nil, pcep.ErrUnsupportedBackup // draft-ietf-pce-multipath-14, section 5.4
	case !all.fitAReport():
		return nil, nil, pcep.ErrUnsupportedParameter
	}
	for i, r := range all {
		if slices.ContainsFunc(all[:i], func(other route) bool { return other.id == r.id }) {
			return nil, nil, pcep.ErrConflictingPathID // section 5.2
		}
		reached, code := h.followRoute(head, tail, dataplane, r.ero)
		switch {
		case code != 0:
			return nil, nil, code
		case i == 0:
			end = reached
		case reached != end:
			end = head
		}
	}
	return all, end, 0
}
