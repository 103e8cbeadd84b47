package pcc

import (
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// handler checks the messages of the PCE, and has the head-end carry them out. It is used only during a session.
type handler struct{ *headEnd }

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
	switch n.Kind {
	case pcep.CancelledByPCE:
		for _, id := range n.RequestIDs {
			h.endRequest(id)
		}
		return
	case pcep.OverwhelmEntered:
		h.session.hold.Begin(n.Duration)
		h.reporter.hold()
	case pcep.OverwhelmCleared:
		h.session.hold.End()
		h.reporter.release(h.lsps.all())
	default:
		return
	}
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
