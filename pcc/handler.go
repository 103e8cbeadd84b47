package pcc

import (
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// handler checks the messages of one session, and has the head-end carry them out.
type handler struct {
	*headEnd
	session *session
}

func (h handler) handle(message pcep.Message) {
	switch m := message.(type) {
	case *pcep.PCInitiate:
		for i := range m.Initiations {
			n := &m.Initiations[i]
			aborted := h.enforceCapabilities(n.SRPID, n.Measure)
			if aborted {
				return
			}
			h.handleInitiation(n)
		}
	case *pcep.PCUpd:
		for i := range m.Updates {
			u := &m.Updates[i]
			aborted := h.enforceCapabilities(u.SRPID, u.Measure)
			if aborted {
				return
			}
			h.handleUpdate(u)
		}
	case *pcep.PCRep:
		for i := range m.Replies {
			h.handleReply(&m.Replies[i])
		}
	case *pcep.PCNtf:
		for _, n := range m.Notifications {
			h.handleNotification(n)
		}
	case *pcep.PCErr:
		for _, e := range m.Errors {
			h.handleError(e)
		}
	default: // a PCReq or a PCRpt, which are for a PCE
		h.session.send(pcep.NewError(pcep.ErrCapabilityNotSupported))
	}
}

// enforceCapabilities counts a request's measurement attributes, and aborts the
// session if they need a capability that it lacks (draft-gandhi-pce-pm, sections 5.1 to 8.1).
func (h handler) enforceCapabilities(srpID uint32, asked pm.Config) (aborted bool) {
	h.counters.Received.Attributes += oneIf(asked.Enabled())
	code := h.codec.CheckConfig(h.session.accepted, asked)
	if code == 0 {
		return false
	}
	h.session.Abort(pcep.NewError(code).ForSRP(srpID))
	return true
}

// requestedMeasurements returns what is to be measured on an LSP after a request
// of the PCE, or the error that refuses the request. A request that concerns
// measurement counts toward the node's overwhelm limit. While the node is
// overwhelmed, the attributes are ignored (draft-gandhi-pce-pm, section 10.1).
func (h handler) requestedMeasurements(l *lsp, asked *pcep.Attributes) (pm.Config, pcep.ErrorCode) {
	fault := asked.CheckMeasure()
	visible := h.session.visibleMeasurements(l)
	if fault == nil && !asked.Measure.Enabled() && !visible.Enabled() {
		return l.Measure, 0
	}
	admitted := h.session.load.Admit()
	if !admitted {
		h.counters.Ignored++
		return l.Measure, 0
	}
	if fault != nil || checkMeasure(asked.Measure, l.dataplane) != nil {
		return pm.Config{}, pcep.ErrUnacceptableParameters
	}
	next := overlay(revise(l.Measure, h.codec.Carried(visible), asked.Measure), l.provisioned)
	if next.Enabled() && !l.Measure.Enabled() && !h.meters.hasRoom(1) {
		return pm.Config{}, pcep.ErrInitiatedLimit
	}
	return next, 0
}

// refuse sends a PCErr about one request. RFC 8231 has the LSP object follow
// only error 19/1. For any other, a PCE knows the LSP by the SRP-ID-number.
func (h handler) refuse(code pcep.ErrorCode, srpID uint32, about pcep.LSP) {
	refusal := pcep.NewError(code).ForSRP(srpID)
	if code == pcep.ErrNotDelegated {
		refusal.ForLSP(pcep.LSP{ID: about.ID})
	}
	h.session.send(refusal)
}

func (h handler) handleNotification(n pcep.Notification) {
	switch s := h.session; n.Kind {
	case pcep.OverloadEntered: // which cancels the requests that it names (RFC 5440, section 7.14)
		s.overload.Begin(n.Duration)
		h.endRequests(n.RequestIDs)
	case pcep.OverloadCleared:
		s.overload.End()
		s.sendDeferred()
	case pcep.CancelledByPCE:
		h.endRequests(n.RequestIDs)
	case pcep.OverwhelmEntered:
		s.hold.Begin(n.Duration)
		s.pce.reporter.hold()
		h.noteOverwhelm(n)
	case pcep.OverwhelmCleared:
		s.hold.End()
		s.pce.reporter.release(h.lsps.all())
		h.noteOverwhelm(n)
	}
}

func (h handler) endRequests(ids []uint32) {
	for _, id := range ids {
		h.endRequest(id)
	}
}

func (h handler) noteOverwhelm(n pcep.Notification) {
	h.counters.Received.Notifications++
	h.emitReceived("", speaker.OverwhelmEvent(n))
}

// handleError records an error under the LSP that it is about, if any, and ends the PCReqs that it names.
func (h handler) handleError(e pcep.Error) {
	var name string
	for _, id := range e.RequestIDs {
		if l := h.session.unanswered[id].lsp; l != nil {
			name = l.name
		}
		h.endRequest(id)
	}
	if e.LSP != nil {
		name = e.LSP.Name
		if l := h.lsps.byID[e.LSP.ID]; l != nil {
			name = l.name
		}
	}
	h.emitReceived(name, speaker.ErrorEvent(h.codec, e.Code))
}

// emitReceived records what a message of the PCE said, unless a witness of the session does that.
func (h handler) emitReceived(lsp string, body events.Body) {
	if h.session.tap == nil {
		h.emitFrom(h.session.pce, lsp, body)
	}
}

// answering refers to a PCInitiate's or a PCUpd's request in this session.
func (h handler) answering(srpID uint32) reference { return reference{h.session, srpID} }

// hasControl reports whether the session's PCE has control of an LSP.
func (h handler) hasControl(l *lsp) bool { return l.delegatedTo() == h.session.pce }
