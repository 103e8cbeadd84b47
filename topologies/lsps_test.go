package topologies_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

const precision = "precision: {metric: delay, period: 24, interval: 1h, vir: 5%, tiers: [{boundary: 99%, threshold: 20ms}], critical: 25ms}"

func links(path []*topologies.Port) (names []string) {
	for _, port := range path {
		names = append(names, port.Link.Name)
	}
	return names
}

func TestPaths(t *testing.T) {
	const network = "nodes: {a, b, c}\nlinks: [{ends: [a, b], metric: 20, name: slow}, {ends: [a, b], name: fast}, {ends: [c, b]}]\n"
	for path, want := range map[string][]string{
		"[]": nil, "[b, c]": {"fast", "c-b"}, "[a, b, c]": {"fast", "c-b"}, "[slow, c-b]": {"slow", "c-b"},
	} {
		equal(t, path, links(parse(t, network+"lsps: [{name: x, from: a, to: c, path: "+path+"}]").LSPs[0].Path), want)
	}
}

func TestCountMakesNumberedLSPs(t *testing.T) {
	topology := parse(t, triangle+"lsps: [{name: x, count: 2, from: a, to: c, initiator: pcc}]")
	lsp, err := topology.LSP("x-2")
	if err != nil || len(topology.LSPs) != 2 || topology.LSPs[0].Name != "x-1" || lsp.Initiator != topologies.ByPCC {
		t.Errorf("got %+v, %v", topology.LSPs, err)
	}
}

func TestMeasure(t *testing.T) {
	got := parse(t, triangle+`lsps:
  - {name: x, from: a, to: c, measure: {liveness: {interval: 3s}, loss: ,
     delay: {modes: [one-way, loopback], protocol: twamp, transmit: 10ms, interval: 1s, report: 0s, threshold-percent: 10%, minimum: 1ms, upper: 9ms, lower: 8ms}}}`).LSPs[0].Measure
	const ms = time.Millisecond
	equal(t, "delay", *got.Delay, pm.Attributes[time.Duration]{
		Schedule: pm.Schedule{Modes: pm.OneWay | pm.Loopback, Protocol: pm.TWAMP, Transmit: 10 * ms, Interval: time.Second},
		Triggers: pm.Triggers[time.Duration]{Percent: 10, Minimum: ms, Upper: 9 * ms, Lower: 8 * ms},
	})
	equal(t, "loss", *got.Loss, pm.Attributes[units.Ratio]{Schedule: pm.DefaultSchedule(pm.Loss)})
	equal(t, "liveness", got.Liveness.Interval, 3*time.Second)
	equal(t, "bandwidth", got.Bandwidth, nil)
}

func TestUncheckedLetsAnLSPBreakTheRules(t *testing.T) {
	lsp := parse(t, triangle+"lsps: [{name: x, from: a, to: c, unchecked: true, optimize: delay, "+precision+", measure: {delay: {threshold-percent: 120}}}]").LSPs[0]
	equal(t, "percentage", lsp.Measure.Delay.Percent, 120)
}

func TestPolicies(t *testing.T) {
	topology := parse(t, triangle+`nms: {on-down: reroute}
lsps:
  - {name: x, from: a, to: c, measured-by: nms, local: {quiet: true, admit: true, on-anomaly: down, on-down: protect, protection: [b, c]}}`)
	a, b, lsp := topology.Nodes[0], topology.Nodes[1], topology.LSPs[0]
	equal(t, "NMS", topology.NMS, &topologies.NMS{OnDown: topologies.Reroute})
	equal(t, "measured by the NMS", lsp.MeasuredByNMS, true)
	equal(t, "local", lsp.Local, topologies.LocalPolicy{
		Quiet: true, Admit: true, OnAnomaly: topologies.TakeDown, OnDown: topologies.Protect, Protection: []*topologies.Port{a.Ports[0], b.Ports[1]},
	})
}

func TestDecodeUpdate(t *testing.T) {
	const text = triangle + "lsps: [{name: x, from: a, to: c, path: [b, c], bounds: {hops: 3}, " + precision + ", measure: {delay: }}]"
	topology := parse(t, text)
	for update, change := range map[string]func(*topologies.LSP){
		"{}":                   func(*topologies.LSP) {},
		"path: [direct]":       func(l *topologies.LSP) { l.Path = topology.Links[2].Ends[:1] },
		"{path: [], via: [b]}": func(l *topologies.LSP) { l.Path, l.Via = nil, []topologies.Waypoint{{Node: topology.Nodes[1]}} },
		"bounds: {loss: 1%}":   func(l *topologies.LSP) { l.Bounds = te.Bounds{Loss: new(units.Percent)} },
		"precision: {}":        func(l *topologies.LSP) { l.Precision = nil },
		"measure: {}":          func(l *topologies.LSP) { l.Measure = pm.Config{} },
		"bandwidth: 8bit":      func(l *topologies.LSP) { l.Bandwidth = 1 },
		strings.Replace(precision, "vir: 5%,", "", 1): func(l *topologies.LSP) { l.Precision = new(*l.Precision); l.Precision.VIR = 0 },
	} {
		want := topology.LSPs[0]
		change(&want)
		got, err := topology.DecodeUpdate(topology.LSPs[0], source(t, update))
		if err != nil {
			t.Error(err)
		}
		equal(t, update, got, want)
	}
	if !sameTopology(topology, parse(t, text)) {
		t.Error("an update changed the topology")
	}
}

func TestDecodeLSPs(t *testing.T) {
	topology := parse(t, triangle)
	lsps, err := topology.DecodeLSPs(source(t, "{name: x, count: 3, from: a, to: c, dataplane: srv6}"))
	if err != nil || len(lsps) != 3 || lsps[2].Dataplane != te.SRv6 || len(topology.LSPs) != 0 {
		t.Errorf("got %+v, %v", lsps, err)
	}
}

func TestDecodeRequest(t *testing.T) {
	topology := parse(t, triangle)
	a, b, c := topology.Nodes[0], topology.Nodes[1], topology.Nodes[2]
	tiers := []te.Tier{{Boundary: 0.9, Threshold: te.Level{}}, {Boundary: 0.99, Threshold: te.Level{Loss: 0.01}}}
	for text, want := range map[string]topologies.Request{
		"{from: a, to: c, via: [direct], computed: true}": {From: a, To: c, Count: 1, Computed: true, Via: []topologies.Waypoint{{Link: topology.Links[2]}}},
		"{from: a, leaves: [b, c], optional: true}":       {From: a, Leaves: []*topologies.Node{b, c}, Count: 1, Optional: true},
		"{from: a, to: c, diverse: link}":                 {From: a, To: c, Diverse: topologies.LinkDiverse, Count: 2},
		"{from: a, to: c, diverse: node, count: 3}":       {From: a, To: c, Diverse: topologies.NodeDiverse, Count: 3},
		`{from: a, to: c, optimize: loss, precision: {metric: loss, period: 2, interval: 1s, critical: 5%,
		  tiers: [{boundary: 90%, threshold: 0}, {boundary: 99%, threshold: 1%}]}}`: {From: a, To: c, Count: 1, Constraints: te.Constraints{
			Optimize:  te.Loss,
			Precision: &te.Precision{Metric: te.Loss, Period: 2, Interval: time.Second, Tiers: tiers, Critical: te.Level{Loss: 0.05}, Function: te.Histogram},
		}},
	} {
		got, err := topology.DecodeRequest(source(t, text))
		if err != nil {
			t.Error(err)
		}
		equal(t, text, got, want)
	}
	for text, want := range map[string]string{
		"from: a":                             "1: a request has either to",
		"from: a\nto: c\nleaves: [b]":         "1: a request has either to",
		"from: a\nto: c\ncount: 2":            "3: count: it counts diverse paths",
		"from: a\nleaves: [b]\ndiverse: link": "3: diverse: it is for paths",
		"from: a\nleaves:\n- b\n- b":          `4: leaves: "b" is named twice`,
		"from: a\nleaves: [b, a]":             `2: leaves: "a" is also the head`,
		"from: z\nto: c":                      `1: from: unknown node "z"`,
	} {
		if _, err := topology.DecodeRequest(source(t, text)); !strings.HasPrefix(fmt.Sprint(err), "step.yaml:"+want) {
			t.Errorf("%s\ngot  %v\nwant %s", text, err, want)
		}
	}
}
