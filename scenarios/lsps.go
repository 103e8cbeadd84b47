package scenarios

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
	"github.com/pceplab/pceplab/topologies"
)

// Create has each LSP's initiator set it up. Like Update and Delete, it succeeds
// even if the other speaker refuses or there is no path: the answer is an event,
// for the next step to expect. The name of an LSP that was refused can be used again.
func (l *Lab) Create(lsps ...topologies.LSP) error {
	if err := l.scope.checkCreate(lsps); err != nil {
		return err
	}
	return l.actOnBeat("create", namesOf(lsps), func() error {
		l.warnOfStrayDuplicates(lsps)
		for _, lsp := range lsps {
			if err := l.endTraffic(lsp.Name); err != nil {
				return err
			}
			l.scope.lsps.Add(lsp)
			l.announce(lsp)
			done, err := l.defineAmong(l.scope.roster.Definers(lsp), lsp, func(ctx context.Context, s speakers.Initiator) error { return s.Create(ctx, lsp) })
			if !done {
				l.scope.lsps.Doubt(lsp.Name)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func namesOf(lsps []topologies.LSP) string {
	names := make([]string, len(lsps))
	for i, lsp := range lsps {
		names[i] = lsp.Name
	}
	return match.Abridge(names)
}

// Update has an LSP's initiator change its path, constraints or measurement. Among
// several PCEs, Update and Delete go to the one that the LSP is delegated to.
// After a refusal, the old definition is still in force.
func (l *Lab) Update(lsp topologies.LSP) error {
	before, err := l.scope.checkUpdate(lsp)
	if err != nil {
		return err
	}
	return l.actOnBeat("update", lsp.Name, func() error {
		l.announce(lsp)
		done, err := l.defineAmong(l.scope.roster.Updaters(lsp), lsp, func(ctx context.Context, s speakers.Initiator) error { return s.Update(ctx, lsp) })
		if done {
			l.scope.lsps.Update(lsp)
		} else {
			l.announce(before)
		}
		return err
	})
}

// Delete has an LSP's initiator remove it.
func (l *Lab) Delete(name string) error {
	lsp, err := l.scope.checkDelete(name)
	if err != nil {
		return err
	}
	return l.actOnBeat("delete", name, func() error {
		done, err := l.defineAmong(l.scope.roster.Definers(lsp), lsp, func(ctx context.Context, s speakers.Initiator) error { return s.Delete(ctx, name) })
		if done {
			l.scope.lsps.Delete(name)
			err = l.endTraffic(name)
		}
		return err
	})
}

// LSP returns an LSP's definition in force, to change and give to Update. For an
// LSP whose creation was refused, it is the definition that was tried.
func (l *Lab) LSP(name string) (topologies.LSP, error) { return l.scope.lsps.Get(name) }

// announce gives a definition to the report, and to the speakers that learn of LSPs from configuration.
func (l *Lab) announce(lsp topologies.LSP) {
	for _, name := range []string{lsp.From.Name, topofile.NMSName} {
		if s, err := supervisor.Find[speakers.Configurable](l.running, name); err == nil {
			s.Configure(lsp)
		}
	}
	l.record.addChange(report.Change{T: l.Now(), LSP: lsp})
}

// Request sends a PCReq from the request's head-end. The PCRep is a reply event.
func (l *Lab) Request(r topologies.Request) error {
	if err := l.scope.checkRequest(r); err != nil {
		return err
	}
	return l.act("request", "from "+r.From.Name, func() error {
		by := l.scope.roster.PCC(r.From)
		_, err := command(l, by, func(ctx context.Context, s speakers.Requester) error { return s.Request(ctx, r) })
		return err
	})
}

// Send writes bytes, as they are, to a PCEP connection. One of from and to is a
// node and the other a PCE, where "pce" is the node's first; a node's to may be empty.
func (l *Lab) Send(from, to string, data []byte) error {
	by, peer, err := l.scope.checkSend(from, to)
	if err != nil {
		return err
	}
	return l.act("send", fmt.Sprintf("%d bytes from %s", len(data), from), func() error {
		l.scope.lsps.AllowForeign()
		_, err := command(l, by, func(_ context.Context, s speakers.Sender) error { return s.Send(peer.Name, data) })
		return err
	})
}

// answerTimeout is how long a speaker waits for its peer to answer a step's message.
const answerTimeout = 30 * time.Second

// command has a running speaker take a step, through the interface S. See await for the results.
func command[S any](l *Lab, by *roster.Member, take func(context.Context, S) error) (done bool, err error) {
	speaker, err := supervisor.Find[S](l.running, by.Name)
	if err != nil {
		return false, labFault(err)
	}
	return l.await(func(ctx context.Context) error { return take(ctx, speaker) })
}

// await returns whether a speaker has done a step. A refusal is no error. The
// step fails if the speaker cannot send, or if no answer comes.
func (l *Lab) await(take func(context.Context) error) (done bool, err error) {
	ctx, cancel := context.WithTimeout(l.ctx, answerTimeout)
	defer cancel()
	err = take(ctx)
	switch {
	case err == nil:
		return true, nil
	case errors.Is(err, speakers.ErrRefused):
		return false, nil
	case errors.Is(err, ErrNotApplicable):
		return false, err
	case l.ctx.Err() != nil:
		return false, context.Cause(l.ctx)
	case ctx.Err() != nil:
		return false, l.timedOut(fmt.Sprintf("no answer came within %v", answerTimeout))
	case errors.Is(err, speakers.ErrNotRun):
		return false, labFault(err)
	}
	return false, l.failed(err.Error())
}
