package scenarios

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// settleTimeout is how long the start may go without progress.
const settleTimeout = 30 * time.Second

// unsettled is what the start still waits for. A refusal settles a matter as
// well as a success does, since a scenario may be about the refusal.
type unsettled struct {
	sessions map[string]int    // by node, how many ends have yet to come up
	lsps     map[string]string // to the head's name
}

// newUnsettled waits only for embedded speakers, since no other emits events. Only a PCE emits events about LSPs.
func newUnsettled(s *scope) unsettled {
	u := unsettled{sessions: map[string]int{}, lsps: map[string]string{}}
	for _, node := range s.topology.Nodes {
		switch pcc, pce := s.roster.PCC(node), s.roster.PCE(node); {
		case pcc.Embedded && pce.Embedded:
			u.sessions[node.Name] = 2
		case pcc.Embedded:
			u.sessions[node.Name] = 1
		}
	}
	for _, lsp := range s.topology.LSPs {
		if s.roster.PCC(lsp.From).Embedded && s.roster.PCE(lsp.From).Embedded {
			u.lsps[lsp.Name] = lsp.From.Name
		}
	}
	return u
}

func (u unsettled) left() int { return len(u.sessions) + len(u.lsps) }

func (u unsettled) note(e events.Event) {
	switch body := e.Body.(type) {
	case events.Session:
		for _, name := range []string{e.At, e.Peer} {
			u.sessions[name]--
			if u.sessions[name] <= 0 || body.State == events.SessionDown {
				delete(u.sessions, name)
			}
		}
		if body.State == events.SessionDown {
			maps.DeleteFunc(u.lsps, func(_, head string) bool { return head == e.At || head == e.Peer })
		}
	case events.LSP:
		if body.Error != 0 || body.State != events.LSPDown && body.State != events.LSPGoingUp {
			delete(u.lsps, e.LSP)
		}
	case events.Error, events.NoPath, events.NoAnswer:
		delete(u.lsps, e.LSP)
	}
}

func (l *Lab) settle() error {
	u := newUnsettled(l.scope)
	var position journal.Position
	for u.left() > 0 {
		before := u.left()
		progressed, err := l.journal.Watch(l.ctx, position, l.Now()+settleTimeout, func(e events.Event, after journal.Position) bool {
			u.note(e)
			position = after
			return u.left() < before
		})
		if err != nil {
			return err
		}
		if !progressed {
			return l.failed(u.String())
		}
	}
	return nil
}

func (u unsettled) String() string {
	if len(u.sessions) > 0 {
		return fmt.Sprintf("no session for %v from %s", settleTimeout, match.Abridge(slices.Sorted(maps.Keys(u.sessions))))
	}
	return fmt.Sprintf("neither up nor refused for %v: LSP %s", settleTimeout, match.Abridge(slices.Sorted(maps.Keys(u.lsps))))
}
