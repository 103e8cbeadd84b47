package match

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/topologies"
)

type lspList []string

func (l lspList) Has(name string) bool { return slices.Contains(l, name) }
func (lspList) Open() bool             { return false }

func (lspList) Lookup(string) (topologies.LSP, bool) { return topologies.LSP{}, false }
func (l lspList) Names() []string                    { return slices.Clone(l) }

var names = Names{
	LSPs:  lspList{"gold", "bulk-1", "bulk-2"},
	Nodes: []string{"a", "b"}, Speakers: []string{"pce", "a", "b"}, Links: []string{"a-b"},
}

func filter(t *testing.T, yaml string, tolerance Tolerance) *Filter {
	t.Helper()
	node, err := yamlfile.Parse("step.yaml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	pattern, err := Decode(node, names, nil)
	if err != nil {
		t.Fatal(err)
	}
	f, err := Compile(pattern, names, tolerance)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func event(t *testing.T, line string) (e events.Event) {
	t.Helper()
	if err := json.Unmarshal([]byte(line), &e); err != nil {
		t.Fatal(err)
	}
	return e
}

func TestMatches(t *testing.T) {
	const (
		delay     = `{"event":"delay","at":"pce","lsp":"gold","mode":"one-way","status":"active","avg_us":10150,"anomaly":true}`
		loss      = `{"event":"loss","lsp":"bulk-1","status":"active","tx_pct":7,"sent":1000}`
		bandwidth = `{"event":"bandwidth","samples":[125000,126000]}`
		lsp       = `{"event":"lsp","state":"up","path":["a","b"]}`
		policy    = `{"event":"lsp","state":"active","segments":[16002,"fc00::1","index:4"],"color":7,"preference":0,"binding_sid":4321}`
		copied    = `{"event":"lsp","at":"pce","copy_of":"b","state":"up","delegated":true}`
		ofList    = `{"event":"liveness","state":"down","path_id":2}`
		request   = `{"event":"request","dataplane":"srv6","exclude":["a-b"],"exclude_srlg":[7,8],"disjoint":"node"}`
		session   = `{"event":"session","state":"down","reason":"the dead timer expired"}`
	)
	for _, c := range []struct {
		pattern, event string
		want           bool
	}{
		{`{event: delay}`, delay, true},
		{`{event: lsp, state: active, color: 7, preference: 0, binding-sid: 4321, delegated: false}`, policy, true},
		{`{event: lsp, segments: [16002, "FC00:0::1", "index:4"]}`, policy, true},
		{`{event: lsp, segments: [16002]}`, policy, false},
		{`{event: lsp, state: up}`, policy, true},
		{`{event: lsp, state: up, color: 7}`, policy, false},
		{`{event: lsp, lsp: gold, state: up}`, `{"event":"lsp","lsp":"gold","state":"active","color":7}`, false},
		{`{event: lsp, state: up}`, copied, false},
		{`{event: lsp, state: up}`, `{"event":"lsp","state":"up","binding_sid":77,"minor":true}`, false},
		{`{event: lsp, binding_sid: 77}`, `{"event":"lsp","state":"up","binding_sid":77,"minor":true}`, true},
		{`{event: lsp, at: pce}`, copied, true},
		{`{event: lsp, at: {not: b}}`, copied, true},
		{`{event: lsp, delegated: true}`, copied, true},
		{`{event: liveness, path-id: 2}`, ofList, true},
		{`{event: liveness, path_id: 1}`, ofList, false},
		{`{event: request, exclude: [a-b], exclude-srlg: [7, 8], disjoint: node}`, request, true},
		{`{event: loss}`, delay, false},
		{`{Event: DELAY, Mode: One-Way, lsp: gold, at: pce, anomaly: true}`, delay, true},
		{`{event: delay, mode: two-way}`, delay, false},
		{`{event: delay, at: a}`, delay, false},
		{`{event: delay, lsp: bulk-*}`, delay, false},
		{`{event: loss, lsp: bulk-*}`, loss, true},
		{`{event: delay, avg: {min: 9.9ms, max: 11ms}}`, delay, true},
		{`{event: delay, avg: {max: 10.149ms}}`, delay, false},
		{`{event: delay, avg_us: 10150}`, delay, true},
		{`{event: delay, avg: {near: 10ms}}`, delay, true},
		{`{event: delay, avg: {near: 9.9ms}}`, delay, false},
		{`{event: delay, avg: {near: 10.4ms}}`, delay, false},
		{`{event: delay, avg: {not: {near: 9.9ms}}}`, delay, true},
		{`{event: delay, min: {max: 1s}}`, delay, false},
		{`{event: delay, min: {not: {max: 1s}}}`, delay, false},
		{`{event: delay, min: {absent: true}, avg: {absent: false}}`, delay, true},
		{`{event: loss, tx: 7%, sent: 1000}`, loss, true},
		{`{event: loss, tx: {near: 5%}}`, loss, true},
		{`{event: loss, tx: {near: 3%}}`, loss, false},
		{`{event: loss, tx: {near: 0%}}`, loss, false},
		{`{event: bandwidth, samples: {near: 1Mbit}}`, bandwidth, true},
		{`{event: bandwidth, samples: {max: 1Mbit}}`, bandwidth, false},
		{`{event: bandwidth, samples: {not: {max: 1Mbit}}}`, bandwidth, true},
		{`{event: lsp, path: [a, b]}`, lsp, true},
		{`{event: lsp, path: [b, a]}`, lsp, false},
		{`{event: lsp, path: {contains: b}}`, lsp, true},
		{`{event: session, reason: {contains: dead timer}}`, session, true},
		{`{event: session, reason: dead timer}`, session, false},
		{`{event: overwhelm, duration: 10s}`, `{"event":"overwhelm","state":"entered","duration_s":10}`, true},
		{`{event: overwhelm, duration: {absent: true}}`, `{"event":"overwhelm","state":"entered"}`, true},
	} {
		if got := filter(t, c.pattern, Counted).Matches(event(t, c.event)); got != c.want {
			t.Errorf("%s on %s: got %v", c.pattern, c.event, got)
		}
	}
}

// The limits are the last counts whose exact binomial tail is at least 5e-7.
func TestLossIsJudgedByTheBinomialTail(t *testing.T) {
	for lost, want := range map[float64]bool{0: false, 19: false, 20: true, 50: true, 87: true, 88: false, 1000: false} {
		if got := plausible(lost, 1000, 0.05); got != want {
			t.Errorf("%v of 1000 at 5%%: got %v", lost, got)
		}
	}
}

func TestOnlyTheStarIsAWildcard(t *testing.T) {
	for glob, want := range map[string]bool{"*": true, "a/*": true, "*[1]": true, "a*b*]": true, "a/b[1]": true, "a/b": false, "*1": false, "a?b*": false, "a*c*": false} {
		if got := FitsGlob(glob, "a/b[1]"); got != want {
			t.Errorf("%s: got %v", glob, got)
		}
	}
}

func TestNearestShowsTheClosestEventsAndTrouble(t *testing.T) {
	seen := []events.Event{event(t, `{"t":1,"event":"delay","lsp":"gold","mode":"one-way","status":"active"}`)}
	for range 10 {
		seen = append(seen, event(t, `{"t":2,"event":"delay","lsp":"gold","mode":"two-way","status":"active"}`))
	}
	seen = append(seen, event(t, `{"t":3,"event":"error","type":24,"value":1}`))
	text := filter(t, `{event: delay, mode: one-way, anomaly: true}`, Counted).Nearest(seen)
	for _, want := range []string{`"mode":"one-way"`, "differs in anomaly\n", "meanwhile:", `"type":24`} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestEveryFieldCanBeMatched(t *testing.T) {
	for _, body := range events.Bodies() {
		fields, err := Fields(body.Kind())
		if err != nil {
			t.Fatal(err)
		}
		taken := map[string]bool{"t": true, "event": true, "lsp": true, "within": true, "for": true, "count": true, "after": true}
		for _, f := range fields {
			if f.Name == "" || taken[f.Name] {
				t.Errorf("%s has a field %q, which a step could not name", body.Kind(), f.Name)
			}
			taken[f.Name] = true
		}
	}
}

func TestASubstitutesCandidatePathIsActiveOnlyIfItSaysSo(t *testing.T) {
	f := filter(t, `{event: lsp, state: active}`, Counted)
	f.substitutes = []string{"a"}
	for fields, want := range map[string]bool{`"state":"up"`: true, `"state":"up","color":7`: false} {
		if got := f.Matches(event(t, `{"event":"lsp","peer":"a","lsp":"gold",`+fields+"}")); got != want {
			t.Errorf("%s: got %t", fields, got)
		}
	}
}

func TestWhatIsNoSIDIsRefused(t *testing.T) {
	for _, text := range []string{"gold", "1048576", "10.0.0.1", "index:x"} {
		if _, err := Compile(Pattern{Kind: "lsp", Terms: []Term{{"segments", Equal(text)}}}, names, Counted); err == nil {
			t.Errorf("%s is taken for a SID", text)
		}
	}
}
