// Package plan decides what the PCE does next about one LSP. Decide is a pure
// function: it reads no clock, changes nothing and sends nothing.
package plan

import (
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pm"
)

// Situation is all that a decision depends on.
type Situation struct {
	Now time.Time
	// LSP is nil if the PCC has not reported it.
	LSP *lspdb.LSP
	// Untried says that the decision is about an LSP that the PCE is to keep
	// initiated, and has yet to try in this session. LSP is then one of that name.
	Untried bool
	// Unanswered says that the PCC has yet to answer a request about the LSP.
	Unanswered bool
	// OtherPCEs says that an LSP which is not delegated to this PCE may be delegated to another, and so be no orphan.
	OtherPCEs bool

	// Overwhelmed says that the PCC ignores measurement attributes for now.
	Overwhelmed bool
	// Wanted is what the LSP's intent asks to have measured, as the PCC would report it.
	Wanted pm.Config
	// SlotAvailable says that max-measured-lsps allows the LSP to be measured.
	SlotAvailable bool
	// ClosedLoop says that the PCE moves LSPs whose measurements go wrong.
	ClosedLoop bool
}

// Action is one thing to do about an LSP.
type Action string

// The actions.
const (
	// Wait does nothing until the next report or answer.
	Wait Action = "wait"
	// Settle drops any failed attempt, since the LSP is as it should be.
	Settle Action = "settle"

	// Instantiate computes a path and sends a PCInitiate (RFC 8281, section 5.3).
	Instantiate Action = "instantiate"
	// NameInUse gives up an intent, since the PCC has an LSP of its own by that name.
	NameInUse Action = "name in use"
	// TakeOver asks for control of an orphan (RFC 8281, section 6).
	TakeOver Action = "take over"
	// ComputePath gives a delegated LSP that has no path one, by a PCUpd.
	ComputePath Action = "compute path"

	// UpdateMeasurements sends a PCUpd that keeps the path.
	UpdateMeasurements Action = "update measurements"
	// AcceptMeasurements ends a verification that found nothing to change. Another decision follows.
	AcceptMeasurements Action = "accept measurements"
	// RefuseMeasurements ends a verification that max-measured-lsps stands in the way of. Another decision follows.
	RefuseMeasurements Action = "refuse measurements"

	// Regroup holds the LSP's path against its groups, and moves it or other members if they need that.
	Regroup Action = "regroup"

	// Reroute moves the LSP off its path.
	Reroute Action = "reroute"
	// Postpone decides again later, when the LSP may be rerouted.
	Postpone Action = "postpone"
)

// Decision is an Action with its arguments.
type Decision struct {
	Action Action
	Reason events.RerouteReason // for Reroute
	Delay  time.Duration        // for Postpone
}

// Decide returns the next thing to do about an LSP.
func Decide(s Situation) Decision {
	l := s.LSP
	switch {
	case s.Untried:
		return Decision{Action: tryIntent(s)}
	case l == nil:
		return Decision{Action: Settle}
	case s.Unanswered:
		return Decision{Action: Wait}
	case !l.Delegated || l.AdminDown:
		return unlessRegroup(l, Wait)
	case !l.HasRoute():
		return Decision{Action: ComputePath}
	case l.Verify && !s.Overwhelmed:
		return Decision{Action: verifyMeasurements(s)}
	}
	return closedLoop(s)
}

// unlessRegroup gives an LSP's groups their turn, when there is nothing else to do about it.
func unlessRegroup(l *lspdb.LSP, otherwise Action) Decision {
	if l.Regroup && l.Path != nil {
		return Decision{Action: Regroup}
	}
	return Decision{Action: otherwise}
}

func tryIntent(s Situation) Action {
	switch l := s.LSP; {
	case l == nil && s.Unanswered:
		return Wait
	case l == nil:
		return Instantiate
	case l.Initiated() == nil:
		return NameInUse
	case !l.Delegated && !s.OtherPCEs:
		return TakeOver
	}
	return Settle
}

func verifyMeasurements(s Situation) Action {
	switch l := s.LSP; {
	case l.OverLimit:
		return UpdateMeasurements
	case l.Intent == nil || l.Intent.MeasuredByNMS || s.Wanted.Equal(l.Attributes.Measure):
		return AcceptMeasurements
	case s.Wanted.Enabled() && !s.SlotAvailable:
		return RefuseMeasurements
	}
	return UpdateMeasurements
}

func closedLoop(s Situation) Decision {
	reason := s.LSP.RerouteReason()
	delay := max(s.LSP.HoldDownEnds.Sub(s.Now), s.LSP.NextSearch.Sub(s.Now))
	switch {
	case reason == "":
		return unlessRegroup(s.LSP, Settle)
	case !s.ClosedLoop:
		return unlessRegroup(s.LSP, Wait)
	case delay > 0:
		return Decision{Action: Postpone, Delay: delay}
	}
	return Decision{Action: Reroute, Reason: reason}
}
