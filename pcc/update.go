package pcc

import (
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// handleUpdate carries out one request of a PCUpd (RFC 8231, section 6.2).
func (h handler) handleUpdate(u *pcep.Update) {
	switch l := h.lsps.byID[u.LSP.ID]; {
	case !h.session.Peer().Update:
		h.refuse(pcep.ErrUpdateNotAdvertised, u.SRPID, u.LSP)
	case l == nil:
		h.refuse(pcep.ErrUnknownPLSPID, u.SRPID, u.LSP)
	case !l.isDelegated():
		h.refuse(pcep.ErrNotDelegated, u.SRPID, u.LSP)
	case !u.LSP.Delegate:
		h.takeBackDelegation(l, u.SRPID)
	default:
		failure := h.applyUpdate(l, u)
		if failure != 0 {
			h.reporter.sendFailure(l, u.SRPID, failure)
			return
		}
		h.announce(l, u.SRPID)
	}
}

// applyUpdate applies an update whole, or else leaves the LSP as it was and returns why.
func (h handler) applyUpdate(l *lsp, u *pcep.Update) pcep.LSPError {
	// An empty ERO says that the PCE has no path. The LSP then keeps the one that it has.
	next := parameters{ero: l.ero, Attributes: speaker.Understood(u.Attributes)}
	if !u.LSP.Admin {
		next.disabled = pcep.LSPErrorAdminDown
	}
	if !u.ERO.Empty() {
		end, code := h.followRoute(h.config.Node, u.Dataplane, u.ERO)
		if code == 0 && u.Dataplane != l.dataplane {
			code = pcep.ErrMismatchedSetupType
		}
		switch {
		case code == pcep.ErrSignaling:
			return pcep.LSPErrorSignaling
		case code != 0:
			h.refuse(code, u.SRPID, u.LSP)
			return pcep.LSPErrorParameters
		case end != l.tail:
			return pcep.LSPErrorParameters
		}
		next.ero = u.ERO
	}

	measure, code := h.requestedMeasurements(l, &u.Attributes)
	switch {
	case code == pcep.ErrInitiatedLimit:
		return pcep.LSPErrorLimit
	case code != 0:
		return pcep.LSPErrorParameters
	}
	next.Measure = measure

	err := h.apply(l, next)
	switch {
	case err == nil:
		return 0
	case l.dataplane == te.MPLSTE:
		return pcep.LSPErrorSignaling
	}
	return pcep.LSPErrorInternal
}
