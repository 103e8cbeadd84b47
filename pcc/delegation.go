package pcc

import (
	"time"

	"github.com/pceplab/pceplab/pcep"
)

// The timers of RFC 8231, section 5.7.2.2. Both start when a session is lost.
const (
	redelegationTimeout = 30 * time.Second
	stateTimeout        = 5 * time.Minute
)

// orphaned reports whether a PCE may take the LSP over with a PCInitiate (RFC 8281, section 6).
func (l *lsp) orphaned() bool { return l.own == nil && !l.delegated }

// redelegate decides whether the PCE of a new session has control of an LSP.
// The node's own are offered to any PCE; one that a PCE initiated stays with it
// only if it is back in time.
func (c *Client) redelegate(l *lsp) {
	inTime := l.delegated && time.Since(c.lost) < redelegationTimeout
	if l.delegated = c.session.Peer().Update && (l.own != nil || inTime); l.delegated {
		l.stopStateTimeout()
	}
	c.publishState(l)
}

// delegate answers a PCE that takes over an orphan.
func (c *Client) delegate(l *lsp, srp uint32) {
	l.delegated = true
	l.stopStateTimeout()
	c.changed(l, srp)
}

func (c *Client) startStateTimeout(l *lsp) {
	if l.expiry != nil {
		return
	}
	var timer *time.Timer
	timer = c.after(stateTimeout, func() {
		if l.expiry == timer {
			l.expiry = nil
			c.expire(l)
		}
	})
	l.expiry = timer
}

func (l *lsp) stopStateTimeout() {
	if l.expiry != nil {
		l.expiry.Stop()
		l.expiry = nil
	}
}

// expire flushes what a PCE has set: the whole of an LSP that it initiated, and
// its changes to one of the node's own.
func (c *Client) expire(l *lsp) {
	l.delegated = false
	if l.own == nil {
		_ = c.withdraw(l, 0, 0) // its report tells a PCE of a failure
		return
	}
	if c.change(l, l.defined()) != nil {
		_ = c.takeDown(l, pcep.LSPErrorInternal) // a data plane that can do neither leaves nothing to try
	}
}
