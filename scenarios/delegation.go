package scenarios

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
	"github.com/pceplab/pceplab/topologies"
)

// Delegate has an LSP's head-end give one of its PCEs control of the LSP (RFC 8231, section 5.7.1),
// after taking it from another that has it. An empty pce stands for the head-end's first.
func (l *Lab) Delegate(lsp, pce string) error {
	head, to, err := l.scope.checkDelegate(lsp, pce)
	if err != nil {
		return err
	}
	return l.act("delegate", lsp+" to "+to.Name, func() error {
		_, err := command(l, head, func(ctx context.Context, s speakers.Delegator) error { return s.Delegate(ctx, lsp, to.Name) })
		return err
	})
}

// Revoke has an LSP's head-end take back the control of it (RFC 8231, section 5.7.2).
func (l *Lab) Revoke(lsp string) error {
	head, _, err := l.scope.checkDelegate(lsp, "")
	if err != nil {
		return err
	}
	return l.act("revoke", lsp, func() error {
		_, err := command(l, head, func(ctx context.Context, s speakers.Delegator) error { return s.Revoke(ctx, lsp) })
		return err
	})
}

// Return has the PCE that controls an LSP give it back to the head-end (RFC 8231, section 5.7.3).
func (l *Lab) Return(name string) error {
	lsp, err := l.scope.checkReturn(name)
	if err != nil {
		return err
	}
	return l.act("return", name, func() error {
		by, err := l.choose(speakers.Return, l.scope.roster.PCEsOf(lsp.From), lsp)
		if err == nil {
			_, err = command(l, by, func(ctx context.Context, s speakers.Returner) error { return s.Return(ctx, name) })
		}
		return err
	})
}

// checkDelegate returns an LSP's head-end, and the PCE that a delegate step names.
func (s *scope) checkDelegate(name, pce string) (head, to *roster.Member, err error) {
	lsp, err := s.lsps.Get(name)
	if err != nil {
		return nil, nil, err
	}
	if head, to, err = s.roster.Session(lsp.From.Name, cmp.Or(pce, topofile.WholePCE)); err != nil {
		return nil, nil, err
	}
	return head, to, s.require(speakers.Delegate, head)
}

// checkReturn returns the definition of the LSP that is to be returned.
func (s *scope) checkReturn(name string) (topologies.LSP, error) {
	lsp, err := s.lsps.Get(name)
	if err != nil {
		return lsp, err
	}
	return lsp, s.requireAny(speakers.Return, s.roster.PCEsOf(lsp.From))
}

// choose returns the one among some speakers that takes a step for an LSP. Of several
// PCEs that is the one with the delegation, or else the first that has a session and can take it.
func (l *Lab) choose(step speakers.Steps, candidates []*roster.Member, lsp topologies.LSP) (*roster.Member, error) {
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	var connected []*roster.Member
	var holder *roster.Member
	err := l.poll(answerTimeout, func() bool {
		connected, holder = l.control(lsp)
		return !l.isDelegationInFlight(lsp, connected, holder)
	})
	if err != nil {
		return nil, err
	}
	if holder != nil && !holder.Steps.Has(step) {
		return nil, fmt.Errorf("%w: LSP %q is delegated, and %w", ErrNotApplicable, lsp.Name, holder.Require(step))
	}
	if holder != nil {
		return holder, nil
	}
	if i := slices.IndexFunc(connected, func(m *roster.Member) bool { return m.Steps.Has(step) }); i >= 0 {
		return connected[i], nil
	}
	return nil, l.failed(lsp.From.Name + " has no session with a PCE that can take this step")
}

// isDelegationInFlight reports whether an embedded head-end has delegated an LSP to a PCE that has yet to hear of it.
func (l *Lab) isDelegationInFlight(lsp topologies.LSP, connected []*roster.Member, holder *roster.Member) bool {
	head, err := supervisor.Find[interface{ Status() pcc.Status }](l.running, lsp.From.Name)
	if err != nil {
		return false
	}
	return slices.ContainsFunc(head.Status().LSPs, func(own pcc.LSPStatus) bool {
		isUnaware := func(pce *roster.Member) bool { return pce.Name == own.DelegatedTo && pce != holder }
		return own.Name == lsp.Name && slices.ContainsFunc(connected, isUnaware)
	})
}

// control tells from the wire which PCEs an LSP's head-end has sessions with, in
// its order of preference, and to which of them it has delegated the LSP, if any.
func (l *Lab) control(lsp topologies.LSP) (connected []*roster.Member, holder *roster.Member) {
	sessions := l.wire.Status()
	for _, pce := range l.scope.roster.PCEsOf(lsp.From) {
		i := slices.IndexFunc(sessions, func(s observe.Status) bool { return s.PCC.Node == lsp.From && s.PCE.Name == pce.Name })
		if i < 0 || !l.running.IsRunning(pce.Name) {
			continue
		}
		connected = append(connected, pce)
		isDelegated := func(reported observe.LSP) bool { return reported.Name == lsp.Name && reported.Delegated }
		if holder == nil && slices.ContainsFunc(sessions[i].LSPs, isDelegated) {
			holder = pce
		}
	}
	return connected, holder
}
