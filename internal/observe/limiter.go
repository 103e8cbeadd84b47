package observe

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/pceplab/pceplab/events"
)

const (
	// shownRepeats is how often one speaker's breach of one rule is an event of its own.
	shownRepeats = 5
	// maxTallies bounds the pairs of a speaker and a rule that are counted at once.
	maxTallies = 1 << 16
	maxName    = 256 // bytes of an LSP's name, which a peer chooses
)

// limiter bounds the deviation events. After the first few of a kind, one event
// stands for those up to the 10th, the 100th, the 1,000th and so on, or up to a flush.
type limiter struct {
	emit func(events.Event)

	mu      sync.Mutex
	tallies map[culprit]*tally
	order   []*tally // as they began
}

type culprit struct{ speaker, rule string }

type tally struct {
	total, told int
	event       events.Event // the latest
	body        events.Deviation
}

func newLimiter(emit func(events.Event)) *limiter {
	return &limiter{emit: emit, tallies: map[culprit]*tally{}}
}

func (l *limiter) add(e events.Event, body events.Deviation) {
	l.mu.Lock()
	defer l.mu.Unlock()
	key := culprit{e.Peer, body.Rule}
	t := l.tallies[key]
	if t == nil {
		if len(l.tallies) == maxTallies {
			l.reset()
		}
		t = new(tally)
		l.tallies[key], l.order = t, append(l.order, t)
	}
	e.LSP = e.LSP[:min(len(e.LSP), maxName)]
	t.total, t.event, t.body = t.total+1, e, body
	if t.total <= shownRepeats || strings.Trim(strconv.Itoa(t.total), "0") == "1" {
		l.tell(t)
	}
}

func (l *limiter) tell(t *tally) {
	if t.total > t.told {
		t.body.Times, t.told = t.total-t.told, t.total
		t.event.Body = t.body
		l.emit(t.event)
	}
}

func (l *limiter) flush() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.reset()
}

func (l *limiter) reset() {
	for _, t := range l.order {
		l.tell(t)
	}
	clear(l.tallies)
	l.order = nil
}

// Describe puts a deviation on one line. It quotes the LSP's name, which must not steer a terminal.
func Describe(peer, lsp string, d events.Deviation) string {
	text := fmt.Sprintf("%s broke %s (%s): ", peer, d.Rule, d.Level)
	if lsp != "" {
		text += fmt.Sprintf("LSP %q: ", lsp)
	}
	text += d.Text
	if d.Times > 1 {
		text += fmt.Sprintf(" (%d times)", d.Times)
	}
	return text
}
