package match

import (
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/topologies"
)

func TestAReportIsJudgedByWhatItCanTell(t *testing.T) {
	const (
		noPackets  = `{"event":"loss","tx_pct":0,"sent":0,"received":0}`
		tenPackets = `{"event":"loss","tx_pct":40,"sent":10,"received":6}`
		lost90     = `{"event":"loss","tx_pct":50.331642,"sent":500,"received":50}`
		noTotals   = `{"event":"loss","tx_pct":50.331642}`
		slow       = `{"event":"delay","mode":"one-way","avg_us":16777215}`
		twoWay     = `{"event":"delay","mode":"two-way","avg_us":40350}`
		trickle    = `{"event":"bandwidth","samples":[1216,1280]}`
	)
	for _, c := range []struct {
		pattern, event string
		setting        Setting
		want           Fit
		doubt          string
	}{
		// 0.6^29 is the first power below 5e-7, which is one tail of the test.
		{`{event: loss, tx: {near: 40%}}`, noPackets, Setting{}, Maybe, "takes 29"},
		{`{event: loss, tx: {near: 40%}}`, tenPackets, Setting{}, Maybe, "counts 10 packets"},
		{`{event: loss, tx: {near: 0%}}`, noPackets, Setting{}, Maybe, "takes 1"},
		{`{event: loss, tx: 0%}`, noPackets, Setting{}, Maybe, "no packets"},
		{`{event: loss, tx: 0%, sent: 0}`, noPackets, Setting{}, Yes, ""},
		{`{event: loss, tx: {near: 90%}}`, lost90, Setting{}, Yes, ""},
		{`{event: loss, tx: {near: 50%}}`, lost90, Setting{}, No, ""},
		{`{event: loss, tx: {min: 60%}}`, lost90, Setting{}, Yes, ""},
		{`{event: loss, tx: 50.331642%}`, lost90, Setting{}, Yes, ""},
		{`{event: loss, tx: {min: 60%}}`, noTotals, Setting{}, Maybe, "saturated"},
		{`{event: loss, tx: {min: 40%}}`, noTotals, Setting{}, Yes, ""},
		{`{event: delay, avg: {min: 10s}}`, slow, Setting{}, Yes, ""},
		{`{event: delay, avg: {max: 17s}}`, slow, Setting{}, Maybe, "saturated"},
		{`{event: delay, avg: {near: 16.7772s}}`, slow, Setting{}, Maybe, "saturated"},
		{`{event: delay, avg: {near: 40ms}}`, twoWay, Setting{Hops: 2}, No, ""},
		{`{event: delay, avg: {near: 40ms}}`, twoWay, Setting{Hops: 20}, Yes, ""},
		{`{event: delay, avg: {near: 41ms}}`, twoWay, Setting{Hops: 20}, No, ""},
		{`{event: bandwidth, samples: {near: 10kbit}}`, trickle, Setting{Interval: time.Second}, Yes, ""},
		{`{event: bandwidth, samples: {near: 12kbit}}`, trickle, Setting{Interval: time.Second}, No, ""},
	} {
		got := filter(t, c.pattern, Counted).In(func(events.Event) Setting { return c.setting }).Judge(event(t, c.event))
		if got.Fit != c.want || !strings.Contains(got.Doubt, c.doubt) {
			t.Errorf("%s on %s: got %+v", c.pattern, c.event, got)
		}
	}
}

func TestPatternsThatNoEventCanMeet(t *testing.T) {
	topology, err := topologies.Parse("t.yaml", []byte("nodes: {a, b}\nlinks: [{ends: [a, b]}]\nlsps: [{name: gold, from: a, to: b}]"))
	if err != nil {
		t.Fatal(err)
	}
	definition := func(name string) (topologies.LSP, bool) { return topology.LSPs[0], name == "gold" }
	for pattern, want := range map[string]string{
		`{event: delay, at: a}`:                           "at is a PCE or the NMS",
		`{event: delay, at: pce, peer: a}`:                "",
		`{event: delay, lsp: gold, peer: b}`:              "begins at a",
		`{event: error, type: 999}`:                       "at most 255",
		`{event: error, type: 19.5}`:                      "steps of 1",
		`{event: error, at: a, type: 255}`:                "",
		`{event: step, action: impiar}`:                   `did you mean "impair"`,
		`{event: step, action: impair}`:                   "",
		`{event: loss, sent: {max: -1}}`:                  "at least 0",
		`{event: lsp, path: [a, a]}`:                      "no link joins",
		`{event: lsp, lsp: gold, path: [b, a]}`:           "begins at a",
		`{event: liveness, state: {absent: true}}`:        "never left out",
		`{event: delay, avg: 1ms, avg_us: {min: 2000}}`:   "cannot be both",
		`{event: delay, avg: {min: 1ms}, max: {min: 0s}}`: "",
	} {
		if got := filter(t, pattern, Counted).Impossible(topology, definition); (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", pattern, got, want)
		}
	}
}
