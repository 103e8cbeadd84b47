package spf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func linkNames(ports []*topologies.Port) string {
	var names []string
	for _, port := range ports {
		names = append(names, port.Link.Name)
	}
	return strings.Join(names, " ")
}

func TestExpandLooksBehindBindingSIDs(t *testing.T) {
	network, err := topologies.Parse("t.yaml", []byte(`
nodes: {a, b, c, d}
links: [{ends: [a, b]}, {ends: [b, c]}, {ends: [c, d]}, {ends: [b, d]}]
lsps:
  - {name: pinned, from: b, to: d, binding-sid: 101, path: [c, d]}
  - {name: listed, from: b, to: d, binding-sid: 102, segments: [16003, 16004]}
  - {name: computed, from: b, to: d, binding-sid: 103}
  - {name: best, from: b, to: d, binding-sid: 104, color: 1, path: [d], preference: 200}
  - {name: spare, from: b, to: d, color: 1, path: [c, d]}
  - {name: ping, from: b, to: d, binding-sid: 105, segments: [16003, 106]}
  - {name: pong, from: c, to: d, binding-sid: 106, segments: [16002, 105]}`))
	if err != nil {
		t.Fatal(err)
	}
	for label, want := range map[te.Label]string{
		101: "a-b b-c c-d <nil>", 102: "a-b b-c c-d <nil>",
		103: " " + spf.ErrHidden.Error(), 104: " " + spf.ErrHidden.Error(),
		105: " it has more than 255 hops",
	} {
		segments := seglist.Segments([]te.SID{{Label: 16002}, {Label: label}})
		path, err := spf.Expand(seglist.Ends{Topology: network, Head: network.Nodes[0]}, segments, func(from, to *topologies.Node) []*topologies.Port {
			return spf.Toward(network, to, spf.IGP).Path(from)
		})
		if got := fmt.Sprint(linkNames(path), " ", err); got != want {
			t.Errorf("label %d: got %q, want %q", label, got, want)
		}
	}
}

func TestEqualLeavesOutLongerPathsAndFreeLoops(t *testing.T) {
	network, err := topologies.Parse("t.yaml", []byte(`
nodes: {a, b, c, d}
links: [{ends: [a, b]}, {ends: [a, c]}, {ends: [b, d]}, {ends: [c, d]}, {ends: [a, d], metric: 21}, {ends: [b, c], metric: 0}]`))
	if err != nil {
		t.Fatal(err)
	}
	tree := spf.Toward(network, network.Nodes[3], spf.IGP)
	for i, want := range []string{"a-b a-c", "b-d", "c-d", ""} {
		if got := linkNames(tree.Equal(network.Nodes[i], spf.IGP)); got != want {
			t.Errorf("from %s: got %q, want %q", network.Nodes[i].Name, got, want)
		}
	}
}
