package scenarios

import (
	"context"
	"slices"

	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/scenarios/internal/control"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
	"github.com/pceplab/pceplab/topologies"
)

// initiator returns what takes a speaker's steps create, update and delete.
func (l *Lab) initiator(m *roster.Member) (speakers.Initiator, error) {
	if m.Program.Control != nil {
		return control.Command{Lab: l.offer(m), Speaker: m.Speaker, Definition: l.scope.lsps.Get}, nil
	}
	return supervisor.Find[speakers.Initiator](l.running, m.Name)
}

// define has a speaker take one of those steps. See await for the results.
func (l *Lab) define(by *roster.Member, take func(context.Context, speakers.Initiator) error) (done bool, err error) {
	initiator, err := l.initiator(by)
	if err != nil {
		return false, labFault(err)
	}
	return l.await(func(ctx context.Context) error { return take(ctx, initiator) })
}

// defineAmong is define for the one among some speakers that is in charge of an LSP.
func (l *Lab) defineAmong(
	candidates []*roster.Member, lsp topologies.LSP, take func(context.Context, speakers.Initiator) error,
) (done bool, err error) {
	by, err := l.choose(speakers.Define, candidates, lsp)
	if err != nil {
		return false, err
	}
	return l.define(by, take)
}

// handOver gives a speaker's control command the topology's LSPs that the speaker
// initiates, as create steps, once their head-ends have synchronized.
func (l *Lab) handOver(m *roster.Member) error {
	if m.Program.Control == nil {
		return nil
	}
	for _, lsp := range l.topology.LSPs {
		if l.scope.roster.Initiator(lsp) != m {
			continue
		}
		// A session that does not get there is for the scenario's checks to find.
		err := l.poll(settleTimeout, func() bool { return l.isSynchronized(lsp.From, m) })
		if err == nil {
			_, err = l.define(m, func(ctx context.Context, s speakers.Initiator) error { return s.Create(ctx, lsp) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// isSynchronized reports whether a head-end has ended its synchronization in a session of a speaker.
func (l *Lab) isSynchronized(head *topologies.Node, m *roster.Member) bool {
	if !m.IsPCE() || len(head.PCEs) < 2 {
		return l.wire.IsSynchronized(head)
	}
	return slices.ContainsFunc(l.wire.Status(), func(s observe.Status) bool { return s.PCC.Node == head && s.PCE.Name == m.Name && s.Synced })
}
