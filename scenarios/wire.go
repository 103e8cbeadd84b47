package scenarios

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/wiretap"
)

// This file joins a lab to what is seen of its sessions. Package wiretap sees them.

func (l *Lab) startWiretap() {
	l.journal.Listener = func(e events.Event) {
		l.evidence.Note(e)
		l.refusals.note(e)
		if l.options.Events != nil {
			l.options.Events(e)
		}
	}
	l.wire = wiretap.New(l.topology, l.scope.roster, l.heard, l.journal.AddMessage, l.evidence)
	l.onClose(func() error {
		l.wire.Close()
		l.warnOf(l.refusals.unexpected())
		if unseen := l.wire.Unreadable(); unseen != "" && l.strict.Load() {
			l.record.addFault("strict", fmt.Errorf("%w: strict cannot judge it: %s", ErrLab, unseen))
		}
		return l.record.end(l.record.untoldFault())
	})
}

// heard records an event of a speaker or of the wire, unless the end of the lab caused it.
func (l *Lab) heard(e events.Event) {
	_, isDeviation := e.Body.(events.Deviation)
	if l.ctx.Err() != nil && !isDeviation {
		return
	}
	l.scope.lsps.Observe(e)
	l.journal.Add(e)
	if warning, ok := e.Body.(events.Warning); ok {
		l.progress("warning: " + warning.Text)
	}
	if isDeviation && l.strict.Load() {
		l.judge(e)
	}
}

// becomeStrict also holds the deviations so far against their speakers.
func (l *Lab) becomeStrict() {
	if !l.strict.Swap(true) {
		seen, _ := l.journal.Since(0)
		for _, e := range seen {
			l.judge(e)
		}
	}
}

// judge ends the lab at the first broken MUST. Where programs stand in for some speakers, only they are on trial.
func (l *Lab) judge(e events.Event) {
	deviation, ok := e.Body.(events.Deviation)
	if !ok || deviation.Level != events.Must {
		return
	}
	substitutes := l.scope.names.Substitutes
	onTrial := len(substitutes) == 0 || slices.Contains(substitutes, e.Peer)
	if !onTrial || l.convicted.Swap(true) {
		return
	}
	fault := fmt.Errorf("strict %w at %.3fs: %s", ErrFailed, cmp.Or(e.T, l.Now()).Seconds(), observe.Describe(e.Peer, e.LSP, deviation))
	l.record.addFault("strict", fault)
	l.cancel(fault)
}

// unlessBlind returns the outcome of a check of the wire, unless a session of these speakers could not be seen.
func (l *Lab) unlessBlind(outcome error, speakers ...string) error {
	if unseen := l.wire.Unreadable(speakers...); unseen != "" {
		return fmt.Errorf("%w: %s, so %s proves nothing", ErrLab, unseen, l.record.where())
	}
	return outcome
}

// unlessUnnamed decides a never step that has seen nothing, and that names LSPs which nothing defines.
// If none has had such a name, that may be what the step checks, or else a typo.
func (l *Lab) unlessUnnamed(lsps match.LSPs, needsLSP bool) error {
	if len(lsps.Foreign) == 0 {
		return nil
	}
	seen, complete := l.wire.Names()
	for _, name := range lsps.Foreign {
		if !complete || slices.ContainsFunc(seen, func(lsp string) bool { return match.FitsGlob(name, lsp) }) {
			continue
		}
		hint := yamlfile.Suggest(name, slices.Concat(seen, l.scope.lsps.Names()))
		if needsLSP || hint != "" {
			return fmt.Errorf("%s could not have failed: no LSP has been named %q%s", l.record.where(), name, hint)
		}
		l.warn(fmt.Sprintf("%s is about LSP %q, and no LSP has had that name", l.record.where(), name))
	}
	return nil
}
