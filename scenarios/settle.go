package scenarios

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/topologies"
)

// settleTimeout is how long the start may go without progress.
const settleTimeout = 30 * time.Second

// unsettled is what the start still waits for. A refusal settles a matter as
// well as a success does, since a scenario may be about the refusal.
type unsettled struct {
	sessions map[[2]string]bool    // the ends that have yet to come up, each with its peer
	lsps     map[string]awaitedLSP // by name
	position journal.Position      // after the events that have been noted
}

// awaitedLSP is an LSP that is neither refused nor known to be up by all of its head-end's PCEs.
type awaitedLSP struct {
	topologies.LSP
	initiator string
	unaware   []string // the PCEs
}

// newUnsettled waits for the speakers that are known to call or to answer. A scenario's own program may do neither.
func newUnsettled(s *scope) *unsettled {
	u := &unsettled{sessions: map[[2]string]bool{}, lsps: map[string]awaitedLSP{}}
	awaited := func(m *roster.Member) bool { return m.Embedded || m.Program.Substitute || m.Program.Control != nil }
	for _, node := range s.topology.Nodes {
		for _, pce := range s.roster.PCEsOf(node) {
			if pcc := s.roster.PCC(node); awaited(pcc) {
				u.sessions[[2]string{pcc.Name, pce.Name}] = true
				u.sessions[[2]string{pce.Name, pcc.Name}] = true
			}
		}
	}
	for _, lsp := range s.topology.LSPs {
		if awaited(s.roster.PCC(lsp.From)) && awaited(s.roster.PCE(lsp.From)) {
			entry := awaitedLSP{LSP: lsp, initiator: s.roster.Initiator(lsp).Name}
			for _, pce := range s.roster.PCEsOf(lsp.From) {
				entry.unaware = append(entry.unaware, pce.Name)
			}
			u.lsps[lsp.Name] = entry
		}
	}
	return u
}

func (u *unsettled) note(e events.Event) {
	switch body := e.Body.(type) {
	case events.Session:
		delete(u.sessions, [2]string{e.At, e.Peer})
		if body.State == events.SessionDown {
			delete(u.sessions, [2]string{e.Peer, e.At})
			u.lose(e.At, e.Peer)
			u.lose(e.Peer, e.At)
		}
	case events.LSP:
		if body.Error != 0 {
			delete(u.lsps, e.LSP)
		} else if body.State != events.LSPDown && body.State != events.LSPGoingUp {
			u.inform(e.LSP, e.At)
		}
	case events.Reply:
		if !body.Found {
			delete(u.lsps, e.LSP)
		}
	case events.Error, events.NoPath, events.NoAnswer:
		delete(u.lsps, e.LSP)
	}
}

// lose stops waiting for what the session between a head-end and a PCE was to bring.
func (u *unsettled) lose(head, pce string) {
	for name, lsp := range u.lsps {
		switch {
		case lsp.From.Name != head:
		case lsp.initiator == pce:
			delete(u.lsps, name)
		default:
			u.inform(name, pce)
		}
	}
}

// inform stops waiting for one PCE to learn of an LSP.
func (u *unsettled) inform(name, pce string) {
	lsp := u.lsps[name]
	lsp.unaware = slices.DeleteFunc(lsp.unaware, func(other string) bool { return other == pce })
	if len(lsp.unaware) == 0 {
		delete(u.lsps, name)
	} else {
		u.lsps[name] = lsp
	}
}

// await follows the events until nothing is left, or until that has not become less for settleTimeout.
func (u *unsettled) await(l *Lab, left func() int) error {
	for left() > 0 {
		before := left()
		progressed, err := l.journal.Watch(l.ctx, u.position, l.Now()+settleTimeout, func(e events.Event, after journal.Position) bool {
			u.note(e)
			u.position = after
			return left() < before
		})
		if !progressed {
			return err
		}
	}
	return nil
}

func (l *Lab) settle() error {
	u := newUnsettled(l.scope)
	if err := l.settleSessions(u); err != nil {
		return err
	}
	for _, m := range l.scope.roster.Members {
		if err := l.handOver(m); err != nil {
			return err
		}
	}
	if err := l.settleLSPs(u); err != nil {
		return err
	}
	return l.awaitOpening()
}

func (l *Lab) settleSessions(u *unsettled) error {
	if err := u.await(l, func() int { return len(u.sessions) }); err != nil {
		return err
	}
	var silent []string
	for _, node := range l.topology.Nodes {
		isSilent := func(pce *roster.Member) bool { return u.sessions[[2]string{node.Name, pce.Name}] }
		if slices.ContainsFunc(l.scope.roster.PCEsOf(node), isSilent) {
			silent = append(silent, node.Name)
		}
	}
	if silent != nil {
		return l.unlessBlind(l.timedOut(fmt.Sprintf("no session for %v from %s", settleTimeout, match.Abridge(silent))), silent...)
	}
	for _, m := range l.scope.roster.Substitutes() {
		open := l.wire.Open(m.Name)
		if open == nil {
			return l.unlessBlind(l.failed(fmt.Sprintf("%s has sent no Open%s", m.Name, l.lastSessionEvent())))
		}
		if err := l.needs.Announced(m, open); err != nil {
			return err
		}
	}
	return nil
}

// lastSessionEvent returns a line that may say why there is no session.
func (l *Lab) lastSessionEvent() string {
	seen, _ := l.Events(Event(events.Session{}.Kind()).With("state", Is(events.SessionDown))) // only a bad pattern fails
	if len(seen) == 0 {
		return ""
	}
	return fmt.Sprint("\n  ", seen[len(seen)-1])
}

// lastingExcuse gives a head-end a moment to add in a further report what its first one lacked.
func (l *Lab) lastingExcuse() error {
	seen, position := l.journal.Since(0)
	excuse := l.needs.Excuse(seen)
	if excuse == nil {
		return nil
	}
	seen = slices.Clone(seen)
	_, err := l.journal.Watch(l.ctx, position, l.Now()+rules.Crossing, func(e events.Event, _ journal.Position) bool {
		if _, isLSP := e.Body.(events.LSP); isLSP {
			seen = append(seen, e)
			excuse = l.needs.Excuse(seen)
		}
		return excuse == nil
	})
	return cmp.Or(err, excuse)
}

func (l *Lab) settleLSPs(u *unsettled) error {
	if err := u.await(l, func() int { return len(u.lsps) }); err != nil {
		return err
	}
	if err := l.lastingExcuse(); err != nil || len(u.lsps) == 0 {
		return err
	}
	names := slices.Sorted(maps.Keys(u.lsps))
	named, _ := l.wire.Names()
	for _, name := range names {
		if err := l.needs.Unstarted(u.lsps[name].LSP, slices.Contains(named, name)); err != nil {
			return err
		}
	}
	return l.timedOut(fmt.Sprintf("neither up nor refused for %v: LSP %s", settleTimeout, match.Abridge(names)))
}
