package export_test

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/scenarios/internal/export"
	"github.com/pceplab/pceplab/topologies"
)

const awkward = `
name: "123"
convergence: 0s
codepoints: {delay-class: 252}
nodes:
  "1": {md5: "", tls: false, capabilities: {delay: [], loss: [direct]}}
  "no": {pcc: none, msd: 3, dead-timer: 0s}
links:
  - {ends: ["1", "no"], metric: 0, te-metric: 7, delay: 1500us, loss: 0.07%, burst: 2.5, colors: 0x5, reverse: {metric: 7, delay: 0s, colors: 0}}
  - {ends: ["no", "1"], rate: 1.5Mbit, buffer: 20, reverse: {utilization: 3%}}
pce: {md5: "a: b", tls: true}
lsps:
  - {name: x, count: 2, from: "1", to: "no", path: [no-1], unchecked: true, measure: {delay: {modes: [], threshold-percent: 5}}}
  - {name: "y", from: "1", to: "no", via: [no-1], bounds: {hops: 0}, affinities: {exclude-any: 2}}
`

const policies = `
nodes:
  a: {pces: [two, one], redelegation-timeout: 0s, state-timeout: 7s, request-first: true, obey-admin-flag: true}
  b: {pces: [two], open: {setup-types: [srv6, sr-mpls], omit: [early-sr, multipath]}, policy-encodings: [cisco, juniper], nai: only}
  c: {md5: ""}
sessions: ipv6
links: [{ends: [a, b], srlg: [7, 0]}, {ends: [b, c]}, {ends: [a, c]}]
pces: {one: {sid-form: index, tls: true}, two: {keepalive: 5s, reroute: {}, md5: key}}
lsps:
  - {name: gold, from: a, to: c, color: 9, preference: 0, binding-sid: 4321, exclude: [b, a-b], exclude-srlg: [7], end-points: ipv6}
  - {name: split, from: a, to: c, color: 8, paths: [{path: [b, c], weight: 3}, {segments: [16003]}]}
  - {name: given, from: a, to: c, dataplane: srv6, segments: ["fc00:0:3::1"], binding-sid: "fc00:0:1::b:1"}
  - {name: left, from: a, to: c, disjoint: {group: 1, kind: srlg, strict: false, shortest: true}, protection: {group: 2, protecting: true}}
  - {name: out, from: a, to: c, bidirectional: {group: 3, co-routed: true}}
  - {name: back, from: c, to: a, bidirectional: {group: 3, co-routed: true}}
`

const segments = `
ecmp: true
srv6: usid
nodes: {a: {srgb: [20000, 20009]}, b: {sid: 77, end-dt6: "fc00:0:2:f000::"}}
links: [{ends: [a, b], end-x: ["fc00:0:1:e123::", "fc00:0:2:e000::"]}]
lsps: [{name: "null", from: a, to: b, segments: [77, 0]}]
`

func TestAnExportedTopologyLoadsAsTheSame(t *testing.T) {
	var all []*topologies.Topology
	for _, text := range []string{awkward, policies, segments} {
		odd, err := topologies.Parse("awkward.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, odd)
	}
	for _, name := range scenarios.Shipped() {
		s, err := scenarios.LoadShipped(name)
		if err != nil {
			t.Fatal(err)
		}
		if s.SelfContained() {
			all = append(all, s.Topology)
		}
	}
	for _, want := range all {
		text, err := export.Topology(want, func(topologies.LSP) bool { return true })
		if err != nil {
			t.Fatal(err)
		}
		got, err := topologies.Parse("exported.yaml", text)
		if err != nil {
			t.Fatalf("%v, in\n%s", err, text)
		}
		same := reflect.DeepEqual
		if !same(got.Nodes, want.Nodes) || !same(got.PCE, want.PCE) || !same(got.NMS, want.NMS) || !same(got.LSPs, want.LSPs) ||
			!same(got.PCEs, want.PCEs) || got.Name != want.Name || got.Convergence != want.Convergence ||
			got.ECMP != want.ECMP || got.MicroSIDs != want.MicroSIDs || got.IPv6Sessions != want.IPv6Sessions {
			t.Errorf("%s has changed on the way through\n%s", want.Name, text)
		}
	}
}

func TestEverySIDIsWrittenOut(t *testing.T) {
	pair, err := topologies.Parse("pair.yaml", []byte("{nodes: {a, b}, links: [{ends: [a, b]}], lsps: [{name: gold, from: a, to: b}]}"))
	if err != nil {
		t.Fatal(err)
	}
	text, err := export.Topology(pair, func(topologies.LSP) bool { return false })
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"router-id: 10.255.0.2", "sid: 16002", "srgb: [16000, 23999]", "sids: [15000, 15000]", "fc00:0:2::d6", "fc00:0:2::e:1", "10.0.0.2/30"} {
		if !bytes.Contains(text, []byte(want)) {
			t.Errorf("%s is not in\n%s", want, text)
		}
	}
	if bytes.Contains(text, []byte("gold")) {
		t.Errorf("an LSP that is not wanted is in\n%s", text)
	}
}
