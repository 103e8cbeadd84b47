package export_test

import (
	"bytes"
	"reflect"
	"strings"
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

func TestAnExportedTopologyLoadsAsTheSame(t *testing.T) {
	odd, err := topologies.Parse("awkward.yaml", []byte(awkward))
	if err != nil {
		t.Fatal(err)
	}
	all := []*topologies.Topology{odd}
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
			got.Name != want.Name || got.Convergence != want.Convergence {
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
	for _, want := range []string{"router-id: 10.255.0.2", "sid: 16002", "sids: [15000, 15000]", "fc00:0:2::d6", "fc00:0:2::e:1", "10.0.0.2/30"} {
		if !bytes.Contains(text, []byte(want)) {
			t.Errorf("%s is not in\n%s", want, text)
		}
	}
	if bytes.Contains(text, []byte("gold")) {
		t.Errorf("an LSP that is not wanted is in\n%s", text)
	}
	_, err = topologies.Parse("edited.yaml", bytes.Replace(text, []byte("fc00:0:2::e:1"), []byte("fc00:0:2::e:9"), 1))
	if err == nil || !strings.Contains(err.Error(), "end-x: it is fc00:0:2::e:9, but the locator makes it fc00:0:2::e:1") {
		t.Errorf("a wrong SID gives %v", err)
	}
}
