package frr

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/topologies"
)

func TestPathdConfig(t *testing.T) {
	for _, test := range []struct{ node, lsp, want string }{
		{"", "name: a-b-c, path: [b]", "name a-b\n   candidate-path preference 100 name c explicit segment-list color-100\n"},
		{"", "name: a-1, bounds: {delay: 20ms}, objective: mplp", "metric bound pd 20000.000000 required\n    objective-function mplp required\n"},
		{"", "name: a-1, bandwidth: 8kbit", "bandwidth 1000.000000 required"},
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
			const text = "{nodes: {a: {pcc: frr, %s}, b: }, links: [{ends: [a, b]}], lsps: [{from: a, to: b, initiator: pcc, %s}]}"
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
