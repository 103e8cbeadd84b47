package history

import (
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/te"
)

// The least number of recent events that each kind of store keeps.
const (
	RunWindow  = 250_000
	liveWindow = 25_000
)

// ForRun returns the store that a lab's steps and its report read. Of the older
// events it keeps the setting, such as steps, paths and impairments, which the later ones are read against.
func ForRun() *Store {
	return &Store{policy: policy{
		least: RunWindow, most: RunWindow + RunWindow/4,
		weigh:     func(events.Event) int { return 1 },
		summarize: setting,
	}}
}

// ForLivePage returns the store of a page that is sent whole at each visit. Of
// the older events it keeps only those that still describe the network.
func ForLivePage() *Store {
	return &Store{policy: policy{least: liveWindow, most: 2 * liveWindow, weigh: weight, summarize: inForce}}
}

// setting returns, in a new slice, the first RunWindow events that are not measurements or decisions.
func setting(list []events.Event) (kept []events.Event) {
	for _, e := range list {
		switch e.Body.(type) {
		case events.Step, events.Link, events.Traffic, events.LSP, events.SegmentList, events.Session, events.Overwhelm:
			kept = append(kept, e)
		}
	}
	return kept[:min(len(kept), RunWindow)]
}

// weight counts an event as several where a peer chose to make it large.
func weight(e events.Event) int {
	const ordinary, sample, name = 256, 8, 32 // bytes
	size := len(e.LSP)
	switch body := e.Body.(type) {
	case events.Bandwidth:
		size += sample * len(body.Samples)
	case events.LSP:
		size += name * (len(body.Path) + len(body.Segments))
	case events.SegmentList:
		size += name * (len(body.Path) + len(body.Segments))
	}
	return 1 + size/ordinary
}

// subject is a thing whose state lasts until the next event about it.
type subject struct {
	kind           events.Kind
	from, to, name string
	list           te.PathID
}

// inForce returns, in a new slice, the last word on each link, load, session,
// LSP and overwhelm state that had not ended. A page draws what was injected from them.
func inForce(list []events.Event) []events.Event {
	var kept []events.Event
	told, gone := map[subject]bool{}, map[[2]string]bool{}
	room := liveWindow
	for _, e := range slices.Backward(list) {
		about, lasts := subject{kind: e.Body.Kind(), from: e.Peer, to: e.At, name: e.LSP}, true
		session := [2]string{e.Peer, e.At}
		switch body := e.Body.(type) {
		case events.Link:
			about.from, about.to, about.name = body.From, body.To, body.Link
		case events.Traffic:
		case events.Session:
			gone[session] = gone[session] || body.State == events.SessionDown
		case events.LSP:
			lasts = body.State != events.LSPRemoved
		case events.SegmentList:
			about.list, lasts = body.PathID, body.State != events.LSPRemoved
		case events.Overwhelm:
			lasts = body.State == events.Entered
		default:
			continue
		}
		if lasts && !told[about] && !gone[session] && room > 0 {
			e.CopyOf = "" // since the original may be gone
			kept = append(kept, e)
			room -= weight(e)
		}
		told[about] = true
	}
	slices.Reverse(kept)
	return kept
}
