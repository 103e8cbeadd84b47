package pcc

import (
	"context"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// session is what lasts only as long as one PCEP session.
type session struct {
	link
	pce *peer

	// The capabilities that may be used toward the PCE, and by it. Both are
	// what the two Opens have in common, unless the node ignores capabilities.
	usable, accepted pm.Capabilities

	load *overwhelm.Monitor // whether this node is overwhelmed
	hold *overwhelm.Hold    // whether the PCE is

	omitted map[*lsp]string // what the PCE cannot be told of an LSP

	unanswered map[uint32]pathRequest // by Request-ID-number
	overload   *overwhelm.Hold        // whether the PCE takes no requests for now (RFC 5440, section 7.14)
	deferred   []*pcep.PCReq          // those that wait for the end of the overload
}

// send leaves failure to Receive: a session that cannot send ends.
func (s *session) send(m pcep.Message) { _ = s.Send(m) }

// sendRequest sends a PCReq, now or when the PCE's overload ends.
func (s *session) sendRequest(m *pcep.PCReq) error {
	if s.overload.Active() {
		s.deferred = append(s.deferred, m)
		return nil
	}
	return s.Send(m)
}

func (s *session) sendDeferred() {
	for _, m := range s.deferred {
		s.send(m)
	}
	s.deferred = nil
}

// hearsOf reports whether the PCE is told of an LSP. A stateless PCE hears of none,
// and no PCE hears of an LSP on a data plane that it does not know, unless it initiated it.
func (s *session) hearsOf(l *lsp) bool {
	return s.Peer().Stateful && (l.initiator == s.pce || s.carries(l.dataplane))
}

// carries reports whether both Opens have a path setup type (RFC 8408, section 5).
func (s *session) carries(dataplane te.Dataplane) bool {
	return s.open.Supports(dataplane) && s.Peer().Supports(dataplane)
}

// visibleMeasurements returns the features of an LSP that the PCE is told of.
func (s *session) visibleMeasurements(l *lsp) pm.Config {
	config := l.Measure
	if l.policy.Quiet {
		// What the NMS both sets and receives is no business of PCEP (draft-gandhi-pce-pm, appendix A, case 5).
		config = revise(config, l.provisioned, pm.Config{})
	}
	return s.usable.Restrict(config)
}

func (s *session) isOverwhelmed() (active bool) {
	s.load.Observe(func(state overwhelm.State) { active = state.Active })
	return active
}

// serveSession runs an established session to its end.
func serveSession(ctx context.Context, head *headEnd, pce *peer, wire link) {
	stopWatching := context.AfterFunc(ctx, func() { wire.Close(pcep.CloseNoReason) })
	defer stopWatching()
	var s *session
	head.locked(func() { s = beginSession(head, pce, wire) })
	for {
		message, err := wire.Receive()
		if err != nil {
			wire.tap.End()
			head.locked(func() { endSession(head, s, err) })
			return
		}
		head.locked(func() {
			wire.tap.Release()
			handler{head, s}.handle(message)
		})
	}
}

// beginSession tells a PCE of every LSP, then asks for the paths that are
// needed, and then sends the LSPs' measurements.
func beginSession(h *headEnd, pce *peer, wire link) *session {
	node := h.config.Node
	own := h.codec.Announced(node.Capabilities)
	common := own.Common(wire.Peer().Measure)
	s := &session{
		link: wire, pce: pce, usable: common, accepted: common,
		omitted: map[*lsp]string{}, unanswered: map[uint32]pathRequest{},
	}
	if node.IgnoreCapabilities {
		s.usable, s.accepted = h.codec.Announced(pm.AllCapabilities()), own
	}
	s.hold = overwhelm.NewHold(&h.mu, func() { pce.reporter.release(h.lsps.all()) })
	s.overload = overwhelm.NewHold(&h.mu, s.sendDeferred)
	s.load = overwhelm.NewMonitor(node.Overwhelm, func(state overwhelm.State) {
		if node.Dialect != pcep.Draft03 { // which has no such notification
			h.notificationsSent.Add(1)
			s.send(speaker.OverwhelmNotice(state))
		}
	})
	pce.session = s
	h.counters.Sent.Opens += oneIf(own != pm.Capabilities{})
	h.counters.Received.Opens += oneIf(wire.Peer().Measure != pm.Capabilities{})
	h.emitFrom(pce, "", events.Session{State: events.SessionUp})

	all := h.lsps.all()
	givenToOthers := delegator{h}.sessionBegan(s, all)
	pce.reporter.synchronize(all)
	for _, l := range givenToOthers {
		h.announce(l, reference{})
	}
	for _, l := range all {
		requester{h}.askIfNeeded(l)
	}
	pce.reporter.release(all)
	return s
}

// endSession leaves the LSPs forwarding and measured.
func endSession(h *headEnd, s *session, cause error) {
	s.load.Stop()
	s.hold.End()
	s.overload.End()
	s.pce.session = nil
	s.pce.reporter.hold()
	h.emitFrom(s.pce, "", events.Session{State: events.SessionDown, Reason: cause.Error()})
	delegator{h}.sessionEnded(s.pce)
}
