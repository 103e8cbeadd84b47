package pcc

import (
	"reflect"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// handleUpdate carries out one request of a PCUpd (RFC 8231, section 6.2).
func (h handler) handleUpdate(u *pcep.Update) {
	switch l := h.lsps.byID[u.LSP.ID]; {
	case !h.session.Peer().Stateful: // RFC 8231, section 5.4
		h.session.Abort(pcep.NewError(pcep.ErrUpdateNotAdvertised).ForSRP(u.SRPID))
	case l == nil:
		h.refuse(pcep.ErrUnknownPLSPID, u.SRPID, u.LSP)
	case !h.session.Peer().Update || !h.hasControl(l):
		h.refuse(pcep.ErrNotDelegated, u.SRPID, u.LSP)
	case !u.LSP.Delegate:
		delegator{h.headEnd}.takeBack(l, h.answering(u.SRPID))
	default:
		failure := h.applyUpdate(l, u)
		if failure != 0 {
			h.session.pce.reporter.sendFailure(l, u.SRPID, failure)
			return
		}
		h.announce(l, h.answering(u.SRPID))
	}
}

// isAcknowledgement reports whether an update is the empty one with which
// a PCE accepts a delegation (RFC 8231, section 5.7.1).
func isAcknowledgement(u *pcep.Update) bool {
	return u.ERO.Empty() && u.Lists == nil && u.LSP.Color == nil && u.LSP.Bindings == nil &&
		reflect.ValueOf(u.Attributes).IsZero()
}

// disabledAfter returns why an LSP is down after an update with this A flag, or 0.
// A clear flag takes it down only if the operator allows that (RFC 8231, section 7.3).
func (h handler) disabledAfter(l *lsp, admin bool) pcep.LSPError {
	switch {
	case admin:
		return 0
	case h.config.Node.ObeyAdminFlag:
		return pcep.LSPErrorAdminDown
	}
	return l.disabled
}

// applyUpdate applies an update whole, or else leaves the LSP as it was and returns why.
func (h handler) applyUpdate(l *lsp, u *pcep.Update) pcep.LSPError {
	next := l.parameters
	if !isAcknowledgement(u) {
		var failure pcep.LSPError
		if next, failure = h.askedParameters(l, u); failure != 0 {
			return failure
		}
	}
	next.disabled = h.disabledAfter(l, u.LSP.Admin)
	switch err := h.apply(l, next); {
	case err == nil:
		return 0
	case bindingError(err) != 0:
		h.refuse(bindingError(err), u.SRPID, u.LSP)
		return pcep.LSPErrorParameters
	case l.dataplane == te.MPLSTE:
		return pcep.LSPErrorSignaling
	}
	return pcep.LSPErrorInternal
}

// askedParameters returns what an update asks for, or why it is refused.
// Where an RFC has a PCErr for that, it sends it.
func (h handler) askedParameters(l *lsp, u *pcep.Update) (parameters, pcep.LSPError) {
	next, code := h.askedPolicy(l, &u.LSP, &u.Attributes)
	// An empty ERO says that the PCE has no path. The LSP then keeps the one that it has.
	end := l.tail
	if code == 0 && newRoutes(u.ERO, u.Lists) != nil {
		next.routes, end, code = h.askedRoutes(h.config.Node, l.tail, u.Dataplane, u.ERO, u.Lists)
		if code == 0 && u.Dataplane != l.dataplane {
			code = pcep.ErrMismatchedSetupType
		}
	}
	switch {
	case code == pcep.ErrSignaling:
		return next, signalingFailure(u.Dataplane)
	case code != 0:
		h.refuse(code, u.SRPID, u.LSP)
		return next, pcep.LSPErrorParameters
	case end != l.tail:
		return next, pcep.LSPErrorParameters
	}

	next.Measure, code = h.requestedMeasurements(l, &u.Attributes)
	switch {
	case code == pcep.ErrInitiatedLimit:
		return next, pcep.LSPErrorLimit
	case code != 0:
		return next, pcep.LSPErrorParameters
	}
	return next, 0
}
