package scenarios

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/results"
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
	return l.record.end(l.record.untoldFault())
}

func (l *Lab) startSpeaker(m *roster.Member) error {
	offer := speakers.Lab{Network: l.network, Log: l.files.logs[m.Name], Emit: l.heard, Reoptimize: l.reoptimize}
	if m.Node != nil {
		offer.Meters = l.meters[m.Node.Index]
	}
	instance, err := m.Kind.Start(offer, m.Speaker)
	if err != nil {
		return fmt.Errorf("start %s: %w", m.Name, err)
	}
	if configurable, ok := instance.(speakers.Configurable); ok {
		for _, lsp := range l.scope.lsps.Changed() {
			configurable.Configure(lsp)
		}
	}
	err = l.running.Start(l.ctx, m.Name, instance)
	if l.ctx.Err() != nil {
		return context.Cause(l.ctx) // a crash says more than that the speaker is not ready
	}
	if notReady, ok := errors.AsType[*speakers.NotReadyError](err); ok {
		return l.failed(notReady.Problem)
	}
	return err
}

// speakerFailed ends the lab. A program's crash fails the run, and any other error is the lab's fault.
func (l *Lab) speakerFailed(name string, cause error) {
	fault := labFault(fmt.Errorf("%s: %w", name, cause))
	if crash, ok := errors.AsType[*speakers.CrashError](cause); ok {
		text := fmt.Sprintf("at %.3fs: %v", l.Now().Seconds(), crash)
		if len(crash.LastWords) > 0 {
			text += ", and its last words were:\n  " + strings.Join(crash.LastWords, "\n  ")
		}
		if l.files.dir != "" {
			text += "\nits output is in " + filepath.Join(l.files.dir, results.Log(name).Name)
		}
		fault = fmt.Errorf("the program of %s %w %s", name, ErrFailed, text)
	}
	l.record.addFault(name, fault)
	l.cancel(fault)
}

// heard records a speaker's event, unless the end of the lab caused it.
func (l *Lab) heard(e events.Event) {
	if l.ctx.Err() == nil {
		l.scope.lsps.Observe(e)
		l.journal.Add(e)
	}
}

// reoptimize carries the NMS's wish to the PCE of an LSP.
func (l *Lab) reoptimize(ctx context.Context, name string) error {
	lsp, err := l.scope.lsps.Get(name)
	if err != nil {
		return err
	}
	pce, err := supervisor.Find[speakers.Reoptimizer](l.running, l.scope.roster.PCE(lsp.From).Name)
	if err != nil {
		return err
	}
	return pce.Reoptimize(ctx, name)
}

// Restart stops a speaker, and starts it again after a while. It forgets
// everything, so the LSPs that it initiates are the topology's again.
func (l *Lab) Restart(speaker string, down time.Duration) error {
	m, err := l.scope.roster.Restartable(speaker)
	if err != nil {
		return err
	}
	return l.act("restart", fmt.Sprintf("%s, down for %v", speaker, down), func() error {
		l.running.Stop(m.Name)
		for _, lsp := range l.scope.forget(m) {
			l.announce(lsp)
		}
		if err := l.sleep(down); err != nil {
			return err
		}
		return labFault(l.startSpeaker(m))
	})
}
