package pcc

import "github.com/pceplab/pceplab/pcep"

// handleReply turns one response of a PCRep into events, and moves the LSP that waits for it, if one does.
func (h handler) handleReply(r *pcep.Reply) {
	request, known := h.session.unanswered[r.ID]
	if !known {
		h.session.UnknownReply(r.ID)
		return
	}
	var name string
	if request.lsp != nil {
		name = request.lsp.name
	}
	for _, body := range replyEvents(h.config.Topology, request.head, r) {
		h.emitFromPCE(name, body)
	}
	if request.lsp.awaits(r.ID) && len(r.Paths) > 0 {
		h.adoptPath(request.lsp, r.ID, r.Paths[0].ERO)
	}
	if !r.Fragment {
		h.endRequest(r.ID)
	}
}

// adoptPath moves an LSP to the path of a reply, if that is another one that leads to its tail.
func (h handler) adoptPath(l *lsp, requestID uint32, ero pcep.Route) {
	end, code := h.followRoute(l.dataplane, ero)
	if code != 0 {
		h.session.send(pcep.NewError(code).ForRequest(requestID))
		return
	}
	if end != l.tail || ero == l.ero {
		return
	}
	if err := h.move(l, ero); err != nil {
		h.reporter.sendFailure(l, 0, pcep.LSPErrorInternal)
	}
}

// endRequest forgets a request that was answered, refused or cancelled. An LSP
// that the request did not move stays where it is, and is delegated as it was before.
func (h handler) endRequest(id uint32) {
	l := h.session.unanswered[id].lsp
	delete(h.session.unanswered, id)
	if !l.awaits(id) {
		return
	}
	revoked := l.pathNeed == redefinition
	l.pathNeed = noNeed
	if revoked {
		h.announce(l, 0)
	}
}
