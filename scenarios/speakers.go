package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/internal/speaker/witness"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
	"github.com/pceplab/pceplab/topologies"
)

// This file joins a lab to its speakers. Package supervisor runs them.

func (l *Lab) startSpeakers() error {
	if err := l.openLogs(); err != nil {
		return err
	}
	l.onClose(l.stopSpeakers)
	l.network.OnConvergence(func(link *topologies.Link, up bool) {
		l.wire.Network.SetUp(link, up)
		for _, ted := range supervisor.All[speakers.TED](l.running) {
			ted.SetLink(link, up)
		}
	})
	for _, m := range l.scope.roster.Members {
		if err := l.startSpeaker(m); err != nil {
			return err
		}
	}
	return nil
}

func (l *Lab) stopSpeakers() error {
	l.running.StopAll()
	return nil
}

// offer returns what a speaker, or a command beside it, may use of the lab.
func (l *Lab) offer(m *roster.Member) speakers.Lab {
	offer := speakers.Lab{Network: l.network, Log: l.files.logs[m.Name], TopologyFile: l.files.topology, Emit: l.heard, Reoptimize: l.reoptimize}
	offer.Abort = func(cause error) {
		if l.ctx.Err() == nil {
			l.speakerFailed(m.Name, cause)
		}
	}
	if m.Node != nil {
		offer.Meters = l.meters[m.Node.Index]
		offer.SetUp = func(lsp string) { l.resumeTraffic(m.Node, lsp) }
	}
	return offer
}

func (l *Lab) startSpeaker(m *roster.Member) error {
	instance, err := m.Kind.Start(l.offer(m), m.Speaker)
	if err != nil {
		return fmt.Errorf("start %s: %w", m.Name, err)
	}
	if configurable, ok := instance.(speakers.Configurable); ok {
		for _, lsp := range l.scope.lsps.Changed() {
			configurable.Configure(lsp)
		}
	}
	err = l.running.Start(witness.With(l.ctx, l.wire.Witness), m.Name, instance)
	if l.ctx.Err() != nil {
		return context.Cause(l.ctx) // a crash says more than that the speaker is not ready
	}
	if notReady, ok := errors.AsType[*speakers.NotReadyError](err); ok {
		return l.timedOut(notReady.Problem)
	}
	return err
}

// speakerFailed ends the lab. A program's crash fails the run, and any other error is the lab's fault.
func (l *Lab) speakerFailed(name string, cause error) {
	fault := labFault(fmt.Errorf("%s: %w", name, cause))
	if crash, ok := errors.AsType[*speakers.CrashError](cause); ok {
		text := fmt.Sprintf("at %.3fs: %v", l.Now().Seconds(), crash)
		if len(crash.LastWords) > 0 {
			text += ", and its last words were:" + process.Indent(crash.LastWords)
		}
		if l.files.dir != "" {
			text += "\nits output is in " + filepath.Join(l.files.dir, results.Log(name).Name)
		}
		fault = fmt.Errorf("the program of %s %w %s", name, ErrFailed, text)
		if crash.Status == speakers.StatusNotApplicable && slices.Contains(l.scope.names.Substitutes, name) {
			fault = fmt.Errorf("%w: the program of %s says so, by %v%s", ErrNotApplicable, name, crash.Status, process.Indent(crash.LastWords))
		}
	}
	l.record.addFault(name, fault)
	l.cancel(fault)
}

// reoptimize carries the NMS's wish to the PCE of an LSP.
func (l *Lab) reoptimize(ctx context.Context, name string) error {
	lsp, err := l.scope.lsps.Get(name)
	if err != nil {
		return err
	}
	by := l.scope.roster.PCE(lsp.From)
	if len(lsp.From.PCEs) > 1 {
		_, holder := l.control(lsp)
		by = cmp.Or(holder, by)
	}
	pce, err := supervisor.Find[speakers.Reoptimizer](l.running, by.Name)
	if err != nil {
		return err
	}
	return pce.Reoptimize(ctx, name)
}

// Stop ends a PCE or a node's PCC, as if it had failed, until Restart.
func (l *Lab) Stop(speaker string) error {
	m, err := l.scope.checkStop(speaker)
	if err != nil {
		return err
	}
	return l.actOnBeat("stop", speaker, func() error {
		l.running.Stop(m.Name)
		l.scope.stopped[m] = true
		return nil
	})
}

// Restart stops a speaker if it is running, and starts it again after a while. It forgets
// everything, so the LSPs that it initiates are the topology's again.
func (l *Lab) Restart(speaker string, down time.Duration) error {
	m, err := l.scope.roster.Restartable(speaker)
	if err != nil {
		return err
	}
	return l.actOnBeat("restart", fmt.Sprintf("%s, down for %v", speaker, down), func() error {
		l.running.Stop(m.Name)
		for _, lsp := range l.scope.forget(m) {
			l.announce(lsp)
		}
		if err := cmp.Or(l.sleep(down), l.awaitBeat()); err != nil {
			return err
		}
		delete(l.scope.stopped, m)
		if err := l.startSpeaker(m); err != nil {
			return labFault(err)
		}
		return l.handOver(m)
	})
}
