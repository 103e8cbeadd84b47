package pcc

import (
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// handleReply turns one response of a PCRep into events, and moves the LSP that waits for it, if one does.
func (h handler) handleReply(r *pcep.Reply) {
	request, known := h.session.unanswered[r.ID]
	if !known {
		// A second reply to a request is dropped in silence (RFC 5440, section 7.4.1).
		if r.ID == 0 || r.ID > h.session.pce.lastRequestID {
			h.session.UnknownReply(r.ID)
		}
		return
	}
	var name string
	if request.lsp != nil {
		name = request.lsp.name
	}
	t := h.config.Topology
	nameNodes := func(head *topologies.Node, segments []te.Segment) []string {
		return speaker.PathNames(t, head, segments)
	}
	for _, body := range speaker.ReplyEvents(t, request.Asked, r, nameNodes) {
		h.emitReceived(name, body)
	}
	if r.Dataplane != request.Dataplane { // RFC 8408, section 5
		h.session.Abort(pcep.NewError(pcep.ErrMismatchedSetupType).ForRequest(r.ID))
		return
	}
	if len(r.Paths) > 0 && !r.P2MP {
		h.handlePath(request, r.ID, r.Paths[0].ERO)
	}
	if !r.Fragment {
		h.endRequest(r.ID)
	}
}

// handlePath refuses the route of a reply if it is bad. Otherwise it moves the
// LSP that waits for the route, if that is another one that leads to its tail.
func (h handler) handlePath(request pathRequest, requestID uint32, ero pcep.Route) {
	paths, end, code := h.askedRoutes(request.Head, request.Tail, request.Dataplane, ero, nil)
	if code != 0 {
		h.session.send(pcep.NewError(code).ForRequest(requestID))
		return
	}
	l := request.lsp
	if !l.awaits(reference{h.session, requestID}) || end != l.tail || slices.Equal(paths, l.routes) {
		return
	}
	if err := h.move(l, paths); err != nil {
		h.session.pce.reporter.sendFailure(l, 0, pcep.LSPErrorInternal)
	}
}

// endRequest forgets a request that was answered, refused or cancelled. An LSP
// that the request did not move stays where it is, and is delegated as it was before.
func (h handler) endRequest(id uint32) {
	l := h.session.unanswered[id].lsp
	delete(h.session.unanswered, id)
	if !l.awaits(reference{h.session, id}) {
		return
	}
	revoked := l.pathNeed.withholdsDelegation()
	l.pathNeed = noNeed
	if revoked {
		h.announce(l, reference{})
	}
}
