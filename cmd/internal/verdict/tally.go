// Package verdict counts and prints deviations, for `pceplab run` and `pceplab check`.
package verdict

import (
	"fmt"
	"sync"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/observe"
)

// Tally counts the deviations of a run by speaker and rule. The zero value is ready, and safe for concurrent use.
type Tally struct {
	mu   sync.Mutex
	rows []*row
	// index is by speaker and rule.
	index map[[2]string]*row
}

type row struct {
	first events.Event
	count int
}

// Add takes any event, and counts it if it is a deviation.
func (t *Tally) Add(e events.Event) {
	body, ok := e.Body.(events.Deviation)
	if !ok {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	key := [2]string{e.Peer, body.Rule}
	if t.index[key] == nil {
		if t.index == nil {
			t.index = map[[2]string]*row{}
		}
		t.index[key] = &row{first: e}
		t.rows = append(t.rows, t.index[key])
	}
	t.index[key].count += body.Times
}

// Counts is how many deviations there are of each level.
type Counts struct{ Must, Should int }

// Plus adds two counts.
func (c Counts) Plus(o Counts) Counts { return Counts{c.Must + o.Must, c.Should + o.Should} }

func (c Counts) String() string {
	if c == (Counts{}) {
		return "no deviations"
	}
	return fmt.Sprintf("%s (%d must, %d should)", Plural(c.Must+c.Should, "deviation"), c.Must, c.Should)
}

// Plural puts a number before a noun.
func Plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Counts returns the totals.
func (t *Tally) Counts() (c Counts) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, r := range t.rows {
		if r.first.Body.(events.Deviation).Level == events.Must {
			c.Must += r.count
		} else {
			c.Should += r.count
		}
	}
	return c
}

// Lines describes the first deviation of each kind, as far as a summary has room for them.
func (t *Tally) Lines() (lines []string) {
	const room = 8
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, r := range t.rows[:min(room, len(t.rows))] {
		body := r.first.Body.(events.Deviation)
		body.Times = r.count
		lines = append(lines, observe.Describe(r.first.Peer, r.first.LSP, body))
	}
	if len(t.rows) > room {
		lines = append(lines, fmt.Sprintf("and %d more kinds of deviation", len(t.rows)-room))
	}
	return lines
}
