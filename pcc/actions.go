package pcc

import (
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// react takes the action that the LSP's policy has for an alarm that the report
// raises (draft section 4.8 and appendix A).
func (c *Client) react(l *lsp, report pm.Report) {
	if l.policy.OnAnomaly == topologies.NoAction && l.policy.OnDown == topologies.NoAction {
		return
	}
	for _, body := range events.FromReport(report, l.Measure) {
		cause, raised := l.alarms.Raise(body, l.Measure)
		if !raised {
			continue
		}
		action := l.policy.OnAnomaly
		if cause == events.ByLiveness {
			action = l.policy.OnDown
		}
		if c.act(l, action, cause) {
			return // the rest of the report is about the old path
		}
	}
}

// act reports whether there was anything to do.
func (c *Client) act(l *lsp, action topologies.Action, cause events.ActionCause) bool {
	done := events.Action{Cause: cause}
	var err error
	switch action {
	case topologies.TakeDown:
		done.Action, err = events.ActionDown, c.takeDown(l, pcep.LSPErrorAdminDown)
	case topologies.Protect:
		next := l.plan
		if next.ero = pinned(l.dataplane, l.policy.Protection); next.ero == l.ero {
			return false
		}
		done.Action, err = events.ActionProtect, c.change(l, next)
	case topologies.Reroute:
		if l.wantsPath {
			return false
		}
		done.Action = events.ActionReroute
		c.askForPath(l)
	default:
		return false
	}
	c.recordAction(l, done, err)
	return true
}

func (c *Client) recordAction(l *lsp, done events.Action, err error) {
	if err != nil {
		done.Error = err.Error()
	}
	c.record(events.Event{LSP: l.name, Body: done})
}

// change applies a plan that no request of the PCE asked for.
func (c *Client) change(l *lsp, next plan) error {
	if err := c.apply(l, next); err != nil {
		return err
	}
	c.changed(l, 0)
	return nil
}

// takeDown stops the LSP's traffic and probes until an update brings it back.
func (c *Client) takeDown(l *lsp, why pcep.LSPError) error {
	next := l.plan
	next.disabled = why
	return c.change(l, next)
}

// admission is a new LSP's wait for its first measurements.
type admission struct {
	srp uint32 // of the PCInitiate, if it came in this session
}

// judge lets an LSP in once each feature with an upper bound is known to be
// within it. A measurement that failed shows no such thing.
func (c *Client) judge(l *lsp) {
	now, waiting := l.current(), false
	var cause events.ActionCause
	if bounded(l.Measure.Loss) {
		waiting = now.Loss == nil
		if !waiting && (now.Loss.Status != pm.Active || now.Loss.Tx.Anomaly || now.Loss.Rx.Anomaly) {
			cause = events.ByLoss
		}
	}
	if bounded(l.Measure.Delay) {
		waiting = waiting || now.Delay == nil
		above := func(s pm.DelayStats) bool { return s.Avg.Anomaly }
		if now.Delay != nil && (now.Delay.Status != pm.Active || slices.ContainsFunc(now.Delay.Modes, above)) {
			cause = events.ByDelay
		}
	}
	switch {
	case cause != "":
		c.recordAction(l, events.Action{Action: events.ActionRefuse, Cause: cause}, c.reject(l))
	case !waiting:
		l.admission = nil
		c.changed(l, 0)
	}
}

// reject undoes a PCInitiate. One of the node's own LSPs stays, but down.
func (c *Client) reject(l *lsp) error {
	srp := l.admission.srp
	l.admission = nil
	if l.own != nil {
		return c.takeDown(l, pcep.LSPErrorParameters)
	}
	if c.session != nil {
		refusal := pcep.NewError(pcep.ErrUnacceptableParameters)
		if srp != 0 {
			refusal.ForSRP(srp)
		}
		c.session.send(refusal.ForLSP(pcep.LSP{ID: l.id, Name: l.name}))
	}
	return c.withdraw(l, 0, pcep.LSPErrorParameters)
}
