package pcc

import (
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// update carries out one request of a PCUpd (RFC 8231, section 6.2).
func (c *Client) update(u *pcep.Update) {
	switch l := c.lsps.byID[u.LSP.ID]; {
	case !c.session.Peer().Update:
		c.refuse(pcep.ErrUpdateNotAdvertised, u.SRPID, u.LSP)
	case l == nil:
		c.refuse(pcep.ErrUnknownPLSPID, u.SRPID, u.LSP)
	case !l.delegated:
		c.refuse(pcep.ErrNotDelegated, u.SRPID, u.LSP)
	case !u.LSP.Delegate:
		l.delegated = false
		c.startStateTimeout(l)
		c.changed(l, u.SRPID)
	default:
		if failure := c.revise(l, u); failure != 0 {
			state := c.stateOf(l)
			state.SRPID, state.LSP.Error = u.SRPID, failure
			c.sendReport(l, state)
		} else {
			c.changed(l, u.SRPID)
		}
	}
}

// revise applies an update whole, or else leaves the LSP as it was and returns why.
func (c *Client) revise(l *lsp, u *pcep.Update) pcep.LSPError {
	// An empty ERO says that the PCE has no path. The LSP keeps the one it has.
	next := plan{ero: l.ero, Attributes: understood(u.Attributes)}
	if !u.LSP.Admin {
		next.disabled = pcep.LSPErrorAdminDown
	}
	if !u.ERO.Empty() {
		end, code := c.follow(u.Dataplane, u.ERO)
		if code == 0 && u.Dataplane != l.dataplane {
			code = pcep.ErrMismatchedSetupType
		}
		switch {
		case code == pcep.ErrSignaling:
			return pcep.LSPErrorSignaling
		case code != 0:
			c.refuse(code, u.SRPID, u.LSP)
			return pcep.LSPErrorParameters
		case end != l.tail:
			return pcep.LSPErrorParameters
		}
		next.ero = u.ERO
	}
	var code pcep.ErrorCode
	switch next.Measure, code = c.requested(l, &u.Attributes); {
	case code == pcep.ErrInitiatedLimit:
		return pcep.LSPErrorLimit
	case code != 0:
		return pcep.LSPErrorParameters
	case c.apply(l, next) == nil:
		return 0
	case l.dataplane == te.MPLSTE:
		return pcep.LSPErrorSignaling
	}
	return pcep.LSPErrorInternal
}
