package observe

import (
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
)

const (
	// copyWindow is how far apart one report may reach two PCEs.
	copyWindow = 5 * time.Second
	// maxOriginals bounds the reports of one series that wait for their copies.
	maxOriginals = 64
)

// copies recognizes what a PCC tells each of its several PCEs alike. It is safe for concurrent use.
type copies struct {
	mu       sync.Mutex
	sessions map[string]int // that are up, by the PCC's name
	// The series that were last added to in this window, and in the one before.
	recent, older map[seriesKey][]original
	turned        time.Time
}

type seriesKey struct {
	pcc, lsp string
	speaker.Series
}

// original is a report as the first PCE heard it.
type original struct {
	body  events.Body
	time  time.Time
	heard []string // the PCEs that have had it, in order
}

func newCopies() *copies { return &copies{sessions: map[string]int{}} }

// count notes that a session of a PCC has come up, for 1, or has ended, for -1.
func (c *copies) count(pcc string, change int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sessions[pcc] += change
	if c.sessions[pcc] == 0 {
		delete(c.sessions, pcc)
	}
}

// firstAt returns the other PCE that has just been told what an event of a report says, or "".
func (c *copies) firstAt(e events.Event, now time.Time) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.sessions[e.Peer] < 2 {
		return ""
	}
	if c.recent == nil || now.Sub(c.turned) > copyWindow || len(c.recent) == maxRemembered {
		c.recent, c.older, c.turned = map[seriesKey][]original{}, c.recent, now
	}
	if state, ok := e.Body.(events.LSP); ok {
		state.Delegated = false // which only one PCE is told
		e.Body = state
	}
	key := seriesKey{e.Peer, e.LSP, speaker.SeriesOf(e.Body)}
	originals, known := c.recent[key]
	if !known {
		originals = c.older[key]
	}
	for i := range originals {
		o := &originals[i]
		if now.Sub(o.time) <= copyWindow && !slices.Contains(o.heard, e.At) && reflect.DeepEqual(o.body, e.Body) {
			o.heard = append(o.heard, e.At)
			return o.heard[0]
		}
	}
	c.recent[key] = append(originals[max(0, len(originals)+1-maxOriginals):], original{e.Body, now, []string{e.At}})
	return ""
}
