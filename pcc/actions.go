package pcc

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// localPolicy is the head-end acting on its own measurements (draft-gandhi-pce-pm, section 4.8 and appendix A).
type localPolicy struct{ *headEnd }

// react takes the action that an LSP's policy has for an alarm that a report raises.
func (p localPolicy) react(list *segmentList, report pm.Report) {
	l := list.lsp
	if l.policy.OnAnomaly == topologies.NoAction && l.policy.OnDown == topologies.NoAction {
		return
	}
	for _, body := range events.FromReport(report, l.Measure) {
		cause, raised := list.alarms.Raise(body, l.Measure)
		if !raised {
			continue
		}
		action := l.policy.OnAnomaly
		if cause == events.ByLiveness {
			action = l.policy.OnDown
		}
		acted := p.act(l, action, cause)
		if acted {
			return // the rest of the report is about the old path
		}
	}
}

// act takes an action and records it, unless the LSP is already where the action leads.
func (p localPolicy) act(l *lsp, action topologies.Action, cause events.ActionCause) (acted bool) {
	switch action {
	case topologies.TakeDown:
		err := p.takeDown(l, pcep.LSPErrorAdminDown)
		p.record(l, events.Action{Action: events.ActionDown, Cause: cause}, err)
	case topologies.Protect:
		protection := newRoutes(p.spelling(l).Explicit(l.policy.Protection, nil), nil)
		if slices.Equal(protection, l.routes) {
			return false
		}
		err := p.move(l, protection)
		p.record(l, events.Action{Action: events.ActionProtect, Cause: cause}, err)
	case topologies.Reroute:
		if l.pathNeed != noNeed {
			return false
		}
		var err error
		l.needPath(reoptimization)
		if l.pathNeed == noNeed {
			err = errors.New("its PCE takes no PCReq for an SR Policy")
		}
		requester(p).askIfNeeded(l)
		p.record(l, events.Action{Action: events.ActionReroute, Cause: cause}, err)
	default:
		return false
	}
	return true
}

func (p localPolicy) record(l *lsp, action events.Action, failure error) {
	if failure != nil {
		action.Error = failure.Error()
	}
	p.emit(events.Event{LSP: l.name, Body: action})
}

// admission is a new LSP's wait for its first measurements.
type admission struct {
	request reference // the PCInitiate, if one asked for the LSP
}

// admit lets a new LSP in or rejects it, if its measurements so far are enough to tell.
func (p localPolicy) admit(l *lsp) {
	measured := len(l.lists) > 0
	for _, list := range l.lists {
		cause, complete := judgeAdmission(l.Measure, list.latest())
		if cause != "" {
			err := p.reject(l)
			p.record(l, events.Action{Action: events.ActionRefuse, Cause: cause}, err)
			return
		}
		measured = measured && complete
	}
	if measured {
		l.admission = nil
		p.steerings.reevaluate(l.steering)
		p.announce(l, reference{})
	}
}

// judgeAdmission returns the feature that is not within its upper bound, if any,
// and whether every feature with a bound has been measured. A measurement that
// failed is not within its bound.
func judgeAdmission(config pm.Config, latest pm.Report) (cause events.ActionCause, complete bool) {
	delay, loss := latest.Delay, latest.Loss
	anomalous := func(s pm.DelayStats) bool { return s.Avg.Anomaly }
	judgeDelay, judgeLoss := isBounded(config.Delay), isBounded(config.Loss)
	switch {
	case judgeDelay && delay != nil && (delay.Status != pm.Active || slices.ContainsFunc(delay.Modes, anomalous)):
		cause = events.ByDelay
	case judgeLoss && loss != nil && (loss.Status != pm.Active || loss.Tx.Anomaly || loss.Rx.Anomaly):
		cause = events.ByLoss
	}
	return cause, (!judgeDelay || delay != nil) && (!judgeLoss || loss != nil)
}

// reject undoes a PCInitiate. One of the node's own LSPs stays, but down.
func (p localPolicy) reject(l *lsp) error {
	request := l.admission.request
	l.admission = nil
	if l.own != nil {
		return p.takeDown(l, pcep.LSPErrorParameters)
	}
	if s := l.initiator.session; s != nil {
		refusal := pcep.NewError(pcep.ErrUnacceptableParameters)
		if srpID := request.in(s); srpID != 0 {
			refusal.ForSRP(srpID)
		}
		s.send(refusal.ForLSP(pcep.LSP{ID: l.id, Name: l.name}))
	}
	return p.withdraw(l, reference{}, pcep.LSPErrorParameters)
}
