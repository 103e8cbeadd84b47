package history

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
)

func TestOldEventsStayWhileTheyDescribeTheNetwork(t *testing.T) {
	from := func(peer, lsp string, body events.Body) events.Event {
		return events.Event{At: "pce", Peer: peer, LSP: lsp, Body: body}
	}
	story := []struct {
		event events.Event
		stays bool
	}{
		{events.Event{Body: events.Link{Link: "x", From: "a", To: "b", Delay: 1}}, false},
		{events.Event{Body: events.Link{Link: "x", From: "b", To: "a"}}, true},
		{events.Event{Body: events.Link{Link: "x", From: "a", To: "b", Delay: 2}}, true},
		{events.Event{LSP: "gold", Body: events.Traffic{Rate: 5}}, true},
		{from("a", "", events.Session{State: events.SessionUp}), false},
		{from("a", "lost", events.LSP{State: events.LSPUp}), false},
		{from("a", "", events.Session{State: events.SessionDown}), false},
		{from("a", "", events.Session{State: events.SessionUp}), true},
		{from("a", "gold", events.LSP{State: events.LSPUp}), true},
		{from("a", "gold", events.Delay{}), false},
		{from("a", "brief", events.LSP{State: events.LSPUp}), false},
		{from("a", "brief", events.LSP{State: events.LSPRemoved}), false},
		{from("b", "", events.Overwhelm{State: events.Entered}), false},
		{from("b", "", events.Overwhelm{State: events.Cleared}), false},
		{from("a", "", events.Overwhelm{State: events.Entered}), true},
	}
	h := ForLivePage()
	var want []events.Event
	for _, s := range story {
		h.Add(s.event)
		if s.stays {
			want = append(want, s.event)
		}
	}
	early, _ := h.Events()
	const later = 5 * liveWindow
	for i := range later {
		h.Add(events.Event{T: time.Duration(i + 1), Body: events.Delay{}})
	}
	got, dropped := h.Events()
	if !reflect.DeepEqual(got[:len(want)], want) || got[len(want)].T == 0 {
		t.Errorf("it begins with %v, want %v", got[:len(want)+1], want)
	}
	if len(got) < liveWindow || len(got)+dropped != len(story)+later || got[len(got)-1].T != later {
		t.Errorf("%d kept and %d dropped, up to %v", len(got), dropped, got[len(got)-1])
	}
	for i, s := range story {
		if !reflect.DeepEqual(early[i], s.event) {
			t.Errorf("an earlier snapshot has changed at %d", i)
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	samples := make([]events.BytesPerSecond, 16000)
	for name, c := range map[string]struct {
		event func(int) events.Event
		most  int
	}{
		"ever new LSPs": {func(i int) events.Event {
			return events.Event{LSP: fmt.Sprint(i), Body: events.LSP{State: events.LSPUp}}
		}, 3 * liveWindow},
		"huge reports": {func(int) events.Event { return events.Event{Body: events.Bandwidth{Samples: samples}} }, 100},
	} {
		h := ForLivePage()
		for i := range 6 * liveWindow {
			h.Add(c.event(i))
		}
		if got, _ := h.Events(); len(got) > c.most {
			t.Errorf("%s: %d are kept, want at most %d", name, len(got), c.most)
		}
	}
}
