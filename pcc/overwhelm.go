package pcc

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/pcep"
)

// notified acts on one notification from the PCE.
func (c *Client) notified(n pcep.Notification) {
	switch n.Kind {
	case pcep.CancelledByPCE:
		for _, id := range n.RequestIDs {
			c.answered(id)
		}
		return
	case pcep.OverwhelmEntered:
		c.hold(n.Duration)
	case pcep.OverwhelmCleared:
		c.release()
	default:
		return
	}
	c.counters.Received.Notifications++
	c.emit("", speaker.OverwhelmEvent(n))
}

// hold keeps measurements back for a duration, or until release if that is 0 (draft section 10.1).
func (c *Client) hold(duration time.Duration) {
	s := c.session
	s.stopHolding()
	s.held = true
	c.outbox.Hold(time.Now())
	if duration == 0 {
		return
	}
	var timer *time.Timer
	timer = c.after(duration, func() {
		if s.holding == timer {
			c.release()
		}
	})
	s.holding = timer
}

func (s *session) stopHolding() {
	if s.holding != nil {
		s.holding.Stop()
	}
	s.held, s.holding = false, nil
}

// release sends every LSP's current measurements, since the PCE may have missed a change.
func (c *Client) release() {
	c.session.stopHolding()
	c.outbox.Release(time.Now(), slices.DeleteFunc(c.lsps.inOrder(), func(l *lsp) bool { return l.policy.Quiet }))
	c.flush()
}

// heeds counts one request that concerns measurement, and reports whether to
// act on its attributes. An overwhelmed PCC ignores them, but not the path.
func (c *Client) heeds() bool {
	heeded := c.session.load.Admit()
	c.counters.Ignored += count(!heeded)
	return heeded
}

func (s *session) overwhelmed() (active bool) {
	s.load.Observe(func(state overwhelm.State) { active = state.Active })
	return active
}
