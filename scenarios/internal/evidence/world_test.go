package evidence

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios/internal/inventory"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/topologies"
)

// world plays a lab to a tracker: LSP gold leads from a to b over a link of 10 ms.
type world struct {
	t *testing.T
	*Tracker
	clock time.Duration
	names match.Names
	gold  topologies.LSP
	head  [2]*observe.Speaker
}

// newWorld takes gold's keys besides its name and its ends, and more lines of the topology. There is no session yet.
func newWorld(t *testing.T, keys string, more ...string) *world {
	t.Helper()
	text := strings.Join(more, "") + "nodes: {a, b}\nlinks: [{ends: [a, b]}]\nnms: {}\nlsps: [{name: gold, from: a, to: b, path: [b], " + keys + "}]"
	topology, err := topologies.Parse("world.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	lsps := inventory.New(topology)
	w := &world{t: t, gold: topology.LSPs[0], head: [2]*observe.Speaker{{Name: "a"}, {}}}
	w.names = match.Names{LSPs: lsps, Nodes: []string{"a", "b"}, Speakers: []string{"a", "b", "pce", "one", "two", "nms"}}
	w.Tracker = New(topology, lsps, func() time.Duration { return w.clock })
	w.head[1].Name = w.pcesOf("a")[0]
	w.link(`"delay_us":10000`)
	return w
}

// at moves the clock to a number of seconds.
func (w *world) at(seconds float64) *world {
	w.clock = time.Duration(seconds * float64(time.Second))
	return w
}

func (w *world) start() {
	w.SessionUp(w.head)
	w.report(events.LSPUp, w.gold.Measure)
}

func (w *world) report(state events.LSPState, measure pm.Config) {
	w.Reported(w.head, observe.LSP{Name: "gold", State: state, Path: w.gold.Path, Measure: measure})
	w.tell("lsp", fmt.Sprintf(`"state":%q`, state))
}

func (w *world) note(line string) (e events.Event) {
	w.t.Helper()
	if err := json.Unmarshal([]byte(line), &e); err != nil {
		w.t.Fatal(err)
	}
	e.T = w.clock
	w.Note(e)
	return e
}

// tell has the PCE hear of gold.
func (w *world) tell(kind, fields string) events.Event {
	return w.note(fmt.Sprintf(`{"event":%q,"at":%q,"peer":"a","lsp":"gold",%s}`, kind, w.head[1].Name, fields))
}

func (w *world) delay(milliseconds int) events.Event {
	return w.tell("delay", fmt.Sprintf(`"mode":"one-way","status":"active","avg_us":%d,"anomaly":%v`, 1000*milliseconds, milliseconds > 25))
}

func (w *world) link(fields string) {
	w.note(`{"event":"link","link":"a-b","from":"a","to":"b",` + fields + "}")
	w.note(`{"event":"link","link":"a-b","from":"b","to":"a",` + fields + "}")
}

func (w *world) impair(fields string) {
	w.Acted()
	w.link(fields)
}

func (w *world) filter(pattern string) *match.Filter {
	w.t.Helper()
	node, err := yamlfile.Parse("step.yaml", []byte(pattern))
	if err != nil {
		w.t.Fatal(err)
	}
	decoded, err := match.Decode(node, w.names, nil)
	if err != nil {
		w.t.Fatal(err)
	}
	filter, err := match.Compile(decoded, w.names, match.Counted)
	if err != nil {
		w.t.Fatal(err)
	}
	return filter.In(w.Setting)
}
