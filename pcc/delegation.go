package pcc

import (
	"slices"

	"github.com/pceplab/pceplab/internal/speaker/timer"
	"github.com/pceplab/pceplab/pcep"
)

// delegation is who has control of an LSP (RFC 8231, section 5.7).
type delegation struct {
	controller   *peer        // nil while no PCE has it; it outlasts the session by the Redelegation Timeout
	former       *peer        // the last PCE that lost or returned it
	returnedBy   []*session   // these are not offered it again
	revoked      bool         // by the operator, who alone can delegate it again
	stateTimeout *timer.Timer // runs while no PCE that has a session has control
}

// delegatedTo returns the PCE that has control of the LSP now, or nil. A PCC
// revokes the delegation before it sends a PCReq (RFC 8231, section 5.8.3).
func (l *lsp) delegatedTo() *peer {
	if l.pathNeed.withholdsDelegation() {
		return nil
	}
	return l.controller
}

// isOrphan reports whether a PCE may take the LSP over with a PCInitiate (RFC 8281, section 6).
func (l *lsp) isOrphan() bool { return l.own == nil && l.controller == nil }

// canBeControlledIn reports whether an LSP can be delegated in a session, which may be nil.
func (l *lsp) canBeControlledIn(s *session) bool { return s != nil && s.Peer().Update && s.hearsOf(l) }

// nextController returns the preferred PCE that can take an LSP, or nil. At the
// client's start that includes one which has yet to answer, so that the order
// of preference decides, and not the order in which sessions come up. An orphan
// goes back to the PCE that lost it only if that one asks (RFC 8281, section 6).
func (all peers) nextController(l *lsp) *peer {
	for _, p := range all {
		switch {
		case l.revoked || l.own == nil && p == l.former:
		case !p.contacted && p.redelegation != nil:
			return p
		case l.canBeControlledIn(p.session) && !slices.Contains(l.returnedBy, p.session):
			return p
		}
	}
	return nil
}

// delegator moves the control of LSPs among the head-end and its PCEs.
type delegator struct{ *headEnd }

// grant gives control of an LSP to a PCE, or for nil to none. The caller announces it.
func (d delegator) grant(l *lsp, to *peer) {
	l.controller = to
	if to != nil && to.session != nil {
		l.stopStateTimeout()
	}
	l.needPath(l.pathNeed) // which that PCE may take no request for
}

// passOn takes an LSP from the PCE that has it, and gives it to the next, if there is one.
func (d delegator) passOn(l *lsp, answering reference) {
	l.former = l.controller
	d.grant(l, d.peers.nextController(l))
	d.announce(l, answering)
	requester(d).askIfNeeded(l)
}

// sessionBegan decides which LSPs a new session has control of, before it is
// synchronized. It returns those that waited for it in vain, and go to another PCE.
func (d delegator) sessionBegan(s *session, all []*lsp) (givenToOthers []*lsp) {
	s.pce.redelegation.Stop()
	s.pce.redelegation, s.pce.contacted = nil, true
	for _, l := range all {
		switch {
		case l.controller == s.pce && l.canBeControlledIn(s):
			d.grant(l, s.pce)
		case l.controller == s.pce || l.controller == nil:
			d.grant(l, d.peers.nextController(l))
			if l.controller != nil && l.controller != s.pce {
				givenToOthers = append(givenToOthers, l)
			}
		}
		d.publisher.publishState(l)
	}
	return givenToOthers
}

// sessionEnded starts the two timers of RFC 8231, section 5.7.2.2.
func (d delegator) sessionEnded(p *peer) {
	for _, l := range d.lsps.all() {
		if l.controller == p {
			d.startStateTimeout(l)
		}
		requester(d).askIfNeeded(l)
	}
	d.awaitSession(p)
}

// awaitSession keeps a PCE's LSPs for it during the Redelegation Timeout. Even
// if that is 0, as for a hot standby, the PCE gets the time for its first session.
func (d delegator) awaitSession(p *peer) {
	wait := d.config.Node.RedelegationTimeout
	if !p.contacted {
		wait = max(wait, firstRetry)
	}
	p.redelegation = timer.After(&d.mu, wait, func() { d.stopWaitingFor(p) })
}

func (d delegator) stopWaitingFor(p *peer) {
	p.redelegation.Stop()
	p.redelegation = nil
	for _, l := range d.lsps.all() {
		if l.controller == p {
			d.passOn(l, reference{})
		}
	}
}

// takeBack answers a PCE that returns a delegation (RFC 8231, section 5.7.3).
func (d delegator) takeBack(l *lsp, answering reference) {
	ended := func(s *session) bool { return s.pce.session != s }
	l.returnedBy = append(slices.DeleteFunc(l.returnedBy, ended), answering.session)
	d.startStateTimeout(l)
	d.passOn(l, answering)
}

// handTo gives an LSP to the PCE of a session, because that PCE or the operator asked.
func (d delegator) handTo(l *lsp, s *session, answering reference) {
	l.revoked, l.returnedBy = false, nil
	d.grant(l, s.pce)
	d.announce(l, answering)
}

// revoke takes an LSP from its PCE, and offers it to no other (RFC 8231, section 5.7.2.1).
func (d delegator) revoke(l *lsp) {
	l.revoked = true
	d.startStateTimeout(l)
	d.passOn(l, reference{})
}

// startStateTimeout leaves a State Timeout that is already running as it is.
func (d delegator) startStateTimeout(l *lsp) {
	if l.stateTimeout != nil {
		return
	}
	l.stateTimeout = timer.After(&d.mu, d.config.Node.StateTimeout, func() {
		if l.controller != nil {
			d.stopWaitingFor(l.controller) // the two timeouts are equal, and redelegation comes first
		}
		if l.stateTimeout != nil {
			l.stateTimeout = nil
			d.flushPCEState(l)
		}
	})
}

func (l *lsp) stopStateTimeout() {
	l.stateTimeout.Stop()
	l.stateTimeout = nil
}

// flushPCEState undoes what a PCE has set: the whole of an LSP that it initiated,
// or its changes to one of the node's own.
func (d delegator) flushPCEState(l *lsp) {
	if l.own == nil {
		_ = d.withdraw(l, reference{}, 0) // its report tells a PCE of a failure
		return
	}
	if err := d.change(l, d.configured(l)); err != nil {
		_ = d.takeDown(l, pcep.LSPErrorInternal) // a data plane that can do neither leaves nothing to try
	}
	requester(d).askIfNeeded(l)
}
