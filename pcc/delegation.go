package pcc

import (
	"time"

	"github.com/pceplab/pceplab/internal/speaker/timer"
	"github.com/pceplab/pceplab/pcep"
)

// The timers of RFC 8231, section 5.7.2.2. Both start when a session is lost.
const (
	redelegationTimeout = 30 * time.Second
	stateTimeout        = 5 * time.Minute
)

// isOrphan reports whether a PCE may take the LSP over with a PCInitiate (RFC 8281, section 6).
func (l *lsp) isOrphan() bool { return l.own == nil && !l.delegated }

// redelegate decides whether the PCE of a new session has control of an LSP. The
// node's own LSPs are offered to any PCE. One that a PCE initiated stays
// delegated only if the session is back within the Redelegation Timeout.
func (h *headEnd) redelegate(l *lsp) {
	inTime := l.delegated && time.Since(h.sessionLost) < redelegationTimeout
	l.delegated = h.session.Peer().Update && (l.own != nil || inTime)
	if l.delegated {
		l.stopStateTimeout()
	}
	h.publisher.publishState(l)
}

// delegate answers a PCE that takes over an orphan.
func (h *headEnd) delegate(l *lsp, srpID uint32) {
	l.delegated = true
	l.stopStateTimeout()
	h.announce(l, srpID)
}

// takeBackDelegation answers a PCE that returns a delegation (RFC 8231, section 5.7.3).
func (h *headEnd) takeBackDelegation(l *lsp, srpID uint32) {
	l.delegated = false
	h.startStateTimeout(l)
	h.announce(l, srpID)
}

// startStateTimeout leaves a State Timeout that is already running as it is.
func (h *headEnd) startStateTimeout(l *lsp) {
	if l.stateTimeout != nil {
		return
	}
	l.stateTimeout = timer.After(&h.mu, stateTimeout, func() {
		l.stateTimeout = nil
		h.flushPCEState(l)
	})
}

func (l *lsp) stopStateTimeout() {
	l.stateTimeout.Stop()
	l.stateTimeout = nil
}

// flushPCEState undoes what a PCE has set: the whole of an LSP that it initiated,
// or its changes to one of the node's own.
func (h *headEnd) flushPCEState(l *lsp) {
	l.delegated = false
	if l.own == nil {
		_ = h.withdraw(l, 0, 0) // its report tells a PCE of a failure
		return
	}
	if err := h.change(l, l.configured()); err != nil {
		_ = h.takeDown(l, pcep.LSPErrorInternal) // a data plane that can do neither leaves nothing to try
	}
}
