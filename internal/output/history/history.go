// Package history keeps the events that a live page shows, in bounded memory.
package history

import (
	"slices"
	"sync"

	"github.com/pceplab/pceplab/events"
)

// window is how many ordinary events are kept at least. At twice as many, the older half goes.
const window = 25_000

// History holds the latest events and, of the older ones, those that still
// describe the network. The zero value is ready, and safe for concurrent use.
type History struct {
	mu      sync.Mutex
	list    []events.Event // only ever appended to or replaced, so readers may keep it
	older   int            // how many are before the newer half
	weight  int            // of the newer half
	dropped int
}

// Add takes events in order of time.
func (h *History) Add(e events.Event) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.weight >= window {
		kept := inForce(h.list[:h.older])
		h.dropped += h.older - len(kept)
		h.list = append(kept, h.list[h.older:]...)
		h.older, h.weight = len(h.list), 0
	}
	h.list = append(h.list, e)
	h.weight += weight(e)
}

// Events returns what is kept, which the caller must not change, and how many are not.
func (h *History) Events() (kept []events.Event, dropped int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clip(h.list), h.dropped
}

// weight counts an event as several where a peer chose to make it large.
func weight(e events.Event) int {
	const ordinary, sample, name = 256, 8, 32 // bytes
	size := len(e.LSP)
	switch body := e.Body.(type) {
	case events.Bandwidth:
		size += sample * len(body.Samples)
	case events.LSP:
		size += name * len(body.Path)
	}
	return 1 + size/ordinary
}

// subject is a thing whose state lasts until the next event about it.
type subject struct {
	kind           events.Kind
	from, to, name string
}

// inForce returns, in a new slice, the last word on each link, load, session,
// LSP and overwhelm state that had not ended. A page draws what was injected from them.
func inForce(list []events.Event) []events.Event {
	var kept []events.Event
	told, gone := map[subject]bool{}, map[[2]string]bool{}
	room := window
	for _, e := range slices.Backward(list) {
		about, lasts := subject{e.Body.Kind(), e.Peer, e.At, e.LSP}, true
		session := [2]string{e.Peer, e.At}
		switch body := e.Body.(type) {
		case events.Link:
			about.from, about.to, about.name = body.From, body.To, body.Link
		case events.Traffic:
		case events.Session:
			gone[session] = gone[session] || body.State == events.SessionDown
		case events.LSP:
			lasts = body.State != events.LSPRemoved
		case events.Overwhelm:
			lasts = body.State == events.Entered
		default:
			continue
		}
		if lasts && !told[about] && !gone[session] && room > 0 {
			kept = append(kept, e)
			room -= weight(e)
		}
		told[about] = true
	}
	slices.Reverse(kept)
	return kept
}
