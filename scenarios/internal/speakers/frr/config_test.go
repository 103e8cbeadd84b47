package frr

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

func TestPathdConfig(t *testing.T) {
	for _, test := range []struct{ node, lsp, want string }{
		{"", "name: a-b-c, path: [b]", "name a-b\n   candidate-path preference 100 name c explicit segment-list list-0\n"},
		{"", "name: a-1, bounds: {delay: 20ms}, objective: mplp", "metric bound pd 20000.000000 required\n    objective-function mplp required\n"},
		{"", "name: a-1, bandwidth: 8kbit", "bandwidth 1000.000000 required"},
		{"", "name: a-1, color: 7, preference: 9, binding-sid: 4321, segments: [16002]",
			"label 16002\n  exit\n  policy color 7 endpoint 10.255.0.2\n   name a\n   binding-sid 4321\n   candidate-path preference 9 "},
		{"", "name: a-1, exclude-srlg: [7]", "excludes"},
		{"", "name: a-1, disjoint: {group: 1}", "lacks associations"},
		{"", "name: a-1, paths: [{path: [b]}]", "several segment lists"},
		{"", "name: a-1, color: 7, count: 2", "another preference"},
		{"msd: 4", "name: a-1", "msd 4\n"},
		{"", "name: gold", "POLICY-CANDIDATE"},
		{"", "name: a-1, dataplane: srv6", "only sr-mpls"},
		{"", "name: a-1, measure: {delay: {}}", "does not measure"},
		{"", "name: a-1, bounds: {utilization: 50%}", "neither utilization"},
		{`md5: "key\nexit"`, "name: a-1", "printable ASCII"},
		{"tls: true", "name: a-1", "no TLS"},
		{"keepalive: 0s", "name: a-1", "from 1s to 63s"},
	} {
		t.Run(test.node+test.lsp, func(t *testing.T) {
			const text = "{nodes: {a: {pcc: frr, %s}, b: }, links: [{ends: [a, b], srlg: [7]}], lsps: [{from: a, to: b, initiator: pcc, %s}]}"
			topology, err := topologies.Parse("test", fmt.Appendf(nil, text, test.node, test.lsp))
			if err != nil {
				t.Fatal(err)
			}
			got, err := pathdConfig(topology, topology.Nodes[0], netip.MustParseAddr("198.18.0.1"))
			if err != nil {
				got = err.Error()
			}
			if !strings.Contains(got, test.want) {
				t.Errorf("want %q in:\n%s", test.want, got)
			}
		})
	}
}

func TestTwoPoliciesOfOneNameAreWarnedOf(t *testing.T) {
	topology, err := topologies.Parse("test", []byte(`
nodes: {a: {pcc: frr}, b: }
links: [{ends: [a, b]}]
lsps:
  - {name: gold-1, from: a, to: b, initiator: pcc}
  - {name: gold-2, from: a, to: b, initiator: pcc}
  - {name: gold-3, from: a, to: b}
  - {name: gold-x-1, from: a, to: b, initiator: pcc}
`))
	if err != nil {
		t.Fatal(err)
	}
	if got := renamed(topology, topology.Nodes[0]); len(got) != 1 || !strings.Contains(got[0], `"gold-2" as "-2"`) {
		t.Errorf("got %q", got)
	}
}

func TestLacks(t *testing.T) {
	for lsps, want := range map[string]string{
		"{name: x, color: 7}, {name: y, color: 8}":                  "",
		"{name: x, color: 7}, {name: y, color: 7, preference: 200}": "has one candidate path",
		"{name: x}, {name: y}":                                      "the color 1",
		"{name: x, paths: [{path: [b]}]}":                           "several segment lists",
		"{name: x, protection: {group: 1}}":                         "associations",
	} {
		text := "{nodes: {a, b}, links: [{ends: [a, b]}], lsps: [" + strings.ReplaceAll(lsps, "{name", "{from: a, to: b, name") + "]}"
		topology, err := topologies.Parse("test", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		got := Kind{}.Lacks(speakers.Speaker{Topology: topology, Node: topology.Nodes[0]}, topology.LSPs)
		if (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", lsps, got, want)
		}
	}
}
