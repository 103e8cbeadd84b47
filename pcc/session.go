package pcc

import (
	"context"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// session is what lasts only as long as one PCEP session.
type session struct {
	link

	// The capabilities that may be used toward the PCE, and by it. Both are
	// what the two Opens have in common, unless the node ignores capabilities.
	usable, accepted pm.Capabilities

	load *overwhelm.Monitor // whether this node is overwhelmed
	hold *overwhelm.Hold    // whether the PCE is

	unanswered map[uint32]pathRequest // by Request-ID-number
}

// send leaves failure to Receive: a session that cannot send ends.
func (s *session) send(m pcep.Message) { _ = s.Send(m) }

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
func serveSession(ctx context.Context, head *headEnd, wire link) {
	stopWatching := context.AfterFunc(ctx, func() { wire.Close(pcep.CloseNoReason) })
	defer stopWatching()
	head.locked(func() { beginSession(head, wire) })
	for {
		message, err := wire.Receive()
		if err != nil {
			wire.tap.End()
			head.locked(func() { endSession(head, err) })
			return
		}
		head.locked(func() {
			wire.tap.Release()
			handler{head}.handle(message)
		})
	}
}

// beginSession tells a new PCE of every LSP, then asks for the paths that are
// needed, and then sends the LSPs' measurements.
func beginSession(h *headEnd, wire link) {
	node := h.config.Node
	own := h.codec.Announced(node.Capabilities)
	common := own.Common(wire.Peer().Measure)
	s := &session{link: wire, usable: common, accepted: common, unanswered: map[uint32]pathRequest{}}
	if node.IgnoreCapabilities {
		s.usable, s.accepted = h.codec.Announced(pm.AllCapabilities()), own
	}
	s.hold = overwhelm.NewHold(&h.mu, func() { h.reporter.release(h.lsps.all()) })
	s.load = overwhelm.NewMonitor(node.Overwhelm, func(state overwhelm.State) {
		if node.Dialect != pcep.Draft03 { // which has no such notification
			h.notificationsSent.Add(1)
			s.send(speaker.OverwhelmNotice(state))
		}
	})
	h.session = s
	h.counters.Sent.Opens += oneIf(own != pm.Capabilities{})
	h.counters.Received.Opens += oneIf(wire.Peer().Measure != pm.Capabilities{})
	h.emitFromPCE("", events.Session{State: events.SessionUp})

	all := h.lsps.all()
	for _, l := range all {
		h.redelegate(l)
	}
	h.reporter.synchronize(all)
	for _, l := range all {
		if l.pathNeed != noNeed {
			h.requester.askForPath(l, l.pathNeed)
		}
	}
	h.reporter.release(all)
}

// endSession leaves the LSPs forwarding and measured.
func endSession(h *headEnd, cause error) {
	h.session.load.Stop()
	h.session.hold.End()
	h.session = nil
	h.sessionLost = time.Now()
	h.reporter.hold()
	for _, l := range h.lsps.byID {
		if l.delegated {
			h.startStateTimeout(l)
		}
		if l.admission != nil {
			l.admission.srpID = 0 // it means nothing in another session
		}
	}
	h.emitFromPCE("", events.Session{State: events.SessionDown, Reason: cause.Error()})
}
