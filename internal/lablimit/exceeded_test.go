package lablimit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/topologies"
)

// line returns the nodes n0 to nHOPS in a row. head holds the keys of n0, and LSP in lsps stands for the ends of an LSP along it.
func line(t *testing.T, hops int, head, lsps string) *topologies.Topology {
	t.Helper()
	var nodes, links []string
	for i := range hops {
		nodes = append(nodes, fmt.Sprint("n", i+1))
		links = append(links, fmt.Sprintf("{ends: [n%d, n%d]}", i, i+1))
	}
	all := strings.Join(nodes, ", ")
	lsps = strings.NewReplacer("LSP", fmt.Sprint("name: x, from: n0, to: n", hops), "PATH", "["+all+"]").Replace(lsps)
	text := fmt.Sprintf("nodes: {n0: {%s}, %s}\nlinks: [%s]\nlsps: [%s]", head, all, strings.Join(links, ", "), lsps)
	topology, err := topologies.Parse("t.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

func TestExceeded(t *testing.T) {
	for _, tt := range []struct {
		hops             int
		head, lsps, want string
	}{
		{252, "", "{LSP}", ""},
		{253, "", "{LSP, count: 3}", `LSP "x-1", and 2 more: the path has 253 hops, and a packet's TTL lasts for 252`},
		{253, "pcc: none", "{LSP}", ""},
		{253, "", "{LSP, bounds: {hops: 9}}", ""},

		{30, "msd: 60", "{LSP}", ""},
		{60, "msd: 60", "{LSP}", ""},
		{61, "msd: 60", "{LSP}", ""},
		{31, "", "{LSP, path: PATH}", ""},
		{31, "", "{LSP, path: PATH, initiator: pcc}", `LSP "x": the route has 31 labels, and Linux pushes at most 30`},
		{31, "", "{LSP, measure: {liveness: {}}, local: {on-down: protect, protection: PATH}}", `LSP "x": the route has 31 labels, and Linux pushes at most 30`},
		{60, "msd: 60", "{LSP, dataplane: mpls-te}", ""},
		{125, "msd: 255", "{LSP, dataplane: srv6}", ""},
		{126, "msd: 255", "{LSP, dataplane: srv6}", ""},
		{126, "msd: 255", "{LSP, dataplane: srv6, path: PATH, initiator: pcc}", `LSP "x": the route has 126 SRv6 segments, and a probe holds at most 125`},
		{126, "msd: 126", "{LSP, dataplane: srv6}", ""},

		{2, "", "{LSP, dataplane: mpls-te, count: 4966}", ""},
		{2, "", "{LSP, dataplane: mpls-te, count: 5100}", `node "n0": its LSPs need 15300 labels, and it has 14900`},
		{2, "", "{LSP, dataplane: mpls-te, count: 7451}", `node "n0", and 2 more: its LSPs need 22353 labels, and it has 14900`},
		{2, "", "{LSP, count: 14900}", ""},
		{2, "sid: 200", "{LSP, count: 14900}", `node "n0": its LSPs need 14900 labels, and it has 14899`},
		{2, "", "{LSP, dataplane: srv6, count: 32768}", "t.yaml:3: lsps: there are 32768, and a lab holds at most 32767"},
	} {
		got := strings.Join(lablimit.Exceeded(line(t, tt.hops, tt.head, tt.lsps)), "\n")
		if got = strings.ReplaceAll(got, lablimit.ErrExceeded.Error()+": ", ""); got != tt.want {
			t.Errorf("%d hops, {%s}, %s:\ngot  %s\nwant %s", tt.hops, tt.head, tt.lsps, got, tt.want)
		}
	}
}
