package evidence

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/scenarios/internal/inventory"
	"github.com/pceplab/pceplab/topologies"
)

func TestRepliesReturnOverThePartnerWhileItIsUp(t *testing.T) {
	topology, err := topologies.Parse("pair.yaml", []byte(`
nodes: {a, b}
links: [{ends: [a, b], name: near}, {ends: [a, b], name: far}]
lsps:
  - {name: out, from: a, to: b, path: [near], bidirectional: {group: 1}}
  - {name: back, from: b, to: a, path: [far], bidirectional: {group: 1}}
`))
	if err != nil {
		t.Fatal(err)
	}
	w := &world{t: t}
	w.Tracker = New(topology, inventory.New(topology), func() time.Duration { return w.clock })
	w.note(`{"event":"link","link":"near","from":"b","to":"a","delay_us":1000}`)
	w.note(`{"event":"link","link":"far","from":"b","to":"a","delay_us":9000}`)
	report := func(lsp topologies.LSP, state events.LSPState) {
		w.Reported([2]*observe.Speaker{{Name: lsp.From.Name}, {Name: "pce"}}, observe.LSP{Name: lsp.Name, State: state, Path: lsp.Path})
	}
	out, back := topology.LSPs[0], topology.LSPs[1]
	report(out, events.LSPUp)
	w.at(1)
	report(back, events.LSPUp)
	w.at(2)
	report(back, events.LSPRemoved)
	for second, want := range []time.Duration{time.Millisecond, 9 * time.Millisecond, time.Millisecond} {
		if _, got := w.ways(w.find("a", "pce", "out"), 0, out.Path, time.Duration(second)*time.Second); got.delay != want {
			t.Errorf("after %d s replies take %v, want %v", second, got.delay, want)
		}
	}
}
