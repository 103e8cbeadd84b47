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
	*pcep.Session
	// What may be sent, and what may be received. They differ only where the node ignores capabilities.
	usable, accepted pm.Capabilities

	load    *overwhelm.Monitor // this node's own overwhelm state
	held    bool               // the PCE's
	holding *time.Timer        // ends the hold, if the PCE gave a duration

	pending map[uint32]question // the requests that have had no reply
}

// serve runs an established session to its end.
func (c *Client) serve(ctx context.Context, wire *pcep.Session) {
	defer context.AfterFunc(ctx, func() { wire.Close(pcep.CloseNoReason) })()
	s := c.begin(wire)
	for {
		message, err := wire.Receive()
		c.mu.Lock()
		if err != nil {
			c.end(s, err)
			c.mu.Unlock()
			return
		}
		c.receive(s, message)
		c.mu.Unlock()
	}
}

func (c *Client) begin(wire *pcep.Session) *session {
	c.mu.Lock()
	defer c.mu.Unlock()
	node := c.config.Node
	own := c.codec.Announced(node.Capabilities)
	common := own.Common(wire.Peer().Measure)
	s := &session{Session: wire, usable: common, accepted: common, pending: map[uint32]question{}}
	if node.IgnoreCapabilities {
		s.usable, s.accepted = c.codec.Announced(pm.AllCapabilities()), own
	}
	s.load = overwhelm.NewMonitor(node.Overwhelm, func(state overwhelm.State) {
		if node.Dialect != pcep.Draft03 { // which has no such notification
			c.notices.Add(1)
			s.send(speaker.OverwhelmNotice(state))
		}
	})
	c.session = s
	c.counters.Sent.Opens += count(own != pm.Capabilities{})
	c.counters.Received.Opens += count(wire.Peer().Measure != pm.Capabilities{})
	c.emit("", events.Session{State: events.SessionUp})
	c.synchronize()
	return s
}

// synchronize tells a new PCE of every LSP (RFC 8231, section 5.6), and then of its measurements.
func (c *Client) synchronize() {
	all := c.lsps.inOrder()
	for _, l := range all {
		c.redelegate(l)
		state := c.stateOf(l)
		state.LSP.Sync = true
		c.sendReport(l, state)
	}
	if c.session.Peer().Stateful {
		c.session.send(&pcep.PCRpt{Reports: []pcep.Report{{}}})
	}
	for _, l := range all {
		if l.wantsPath {
			c.askForPath(l)
		}
	}
	c.release()
}

// end leaves the LSPs forwarding and measured.
func (c *Client) end(s *session, cause error) {
	s.load.Stop()
	s.stopHolding()
	c.session, c.lost = nil, time.Now()
	c.outbox.Hold(c.lost)
	for _, l := range c.lsps.byID {
		if l.delegated {
			c.startStateTimeout(l)
		}
		if l.admission != nil {
			l.admission.srp = 0
		}
	}
	c.emit("", events.Session{State: events.SessionDown, Reason: cause.Error()})
}

// send leaves failure to Receive: a session that cannot send ends.
func (s *session) send(m pcep.Message) { _ = s.Send(m) }

func (c *Client) receive(s *session, message pcep.Message) {
	switch m := message.(type) {
	case *pcep.PCInitiate:
		for i := range m.Initiations {
			if n := &m.Initiations[i]; !c.allowed(n.SRPID, n.Measure) {
				return
			}
			c.initiate(&m.Initiations[i])
		}
	case *pcep.PCUpd:
		for i := range m.Updates {
			if u := &m.Updates[i]; !c.allowed(u.SRPID, u.Measure) {
				return
			}
			c.update(&m.Updates[i])
		}
	case *pcep.PCRep:
		for i := range m.Replies {
			c.reply(&m.Replies[i])
		}
	case *pcep.PCNtf:
		for _, n := range m.Notifications {
			c.notified(n)
		}
	case *pcep.PCErr:
		for _, e := range m.Errors {
			c.emit(c.blamed(e), speaker.ErrorEvent(c.codec, e.Code))
		}
	default: // a PCReq or a PCRpt, which are for a PCE
		s.send(pcep.NewError(pcep.ErrCapabilityNotSupported))
	}
}

// allowed ends the session if attributes need a capability that it lacks (draft sections 5.1 to 8.1).
func (c *Client) allowed(srp uint32, asked pm.Config) bool {
	c.counters.Received.Attributes += count(asked.Enabled())
	code := c.codec.CheckConfig(c.session.accepted, asked)
	if code != 0 {
		c.session.Abort(pcep.NewError(code).ForSRP(srp))
	}
	return code == 0
}

// blamed names the LSP that an error is about, if any, and ends the requests that it is about.
func (c *Client) blamed(e pcep.Error) (name string) {
	for _, id := range e.RequestIDs {
		if l := c.answered(id); l != nil {
			name = l.name
		}
	}
	if e.LSP == nil {
		return name
	}
	if l := c.lsps.byID[e.LSP.ID]; l != nil {
		return l.name
	}
	return e.LSP.Name
}

// SendRaw puts bytes on the session as they are, to test the PCE.
func (c *Client) SendRaw(data []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.session == nil {
		return errNoSession
	}
	return c.session.SendRaw(data)
}
