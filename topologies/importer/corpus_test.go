//go:build corpus

package importer_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/te"
)

func corpus(t *testing.T) string {
	t.Helper()
	dir := os.Getenv("CORPUS")
	if dir == "" {
		t.Fatal("set CORPUS to the folder of the corpus")
	}
	return dir
}

func TestEveryTopologyInTheCorpusImports(t *testing.T) {
	for pattern, format := range map[string]string{
		"topology-zoo/*.graphml": "GraphML", "containerlab/*.y*ml": "containerlab", "pola/clab/*": "containerlab",
		"frr-ted/*/*.json": "FRR TED", "pola/ted/*": "Pola TED",
	} {
		paths, _ := filepath.Glob(filepath.Join(corpus(t), pattern))
		if len(paths) == 0 {
			t.Errorf("the corpus has no %s", pattern)
		}
		for _, path := range paths {
			content := read(t, path)
			result := convert(t, path, content)
			if result.Format != format {
				t.Errorf("%s is taken for %s", path, result.Format)
			}
			if format != "GraphML" || strings.Contains(fmt.Sprint(result.Notes), "to itself") {
				continue
			}
			if nodes, links := len(result.Topology.Nodes), len(result.Topology.Links); nodes != strings.Count(content, "<node ") || links != strings.Count(content, "<edge ") {
				t.Errorf("%s gives %d nodes and %d links", path, nodes, links)
			}
		}
	}
}

func compute(t *testing.T, file string, from, to string, metric te.Metric) pce.Path {
	t.Helper()
	topology := convert(t, file, read(t, corpus(t), file)).Topology
	request := pce.Request{Constraints: te.Constraints{Optimize: metric}}
	var err error
	if request.From, err = topology.Node(from); err != nil {
		t.Fatal(err)
	}
	if request.To, err = topology.Node(to); err != nil {
		t.Fatal(err)
	}
	path, err := pce.Compute(topology, request)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPathsAgreeWithFRRs(t *testing.T) {
	for answer, metric := range map[string]te.Metric{"delay": te.Delay, "metric": te.IGP, "te-metric": te.TE} {
		path := compute(t, "frr-ted/cspf_topo1/sharp-ted.json", "r1", "r4", metric)
		cost := map[te.Metric]uint64{te.Delay: uint64(path.Delay.Microseconds()), te.IGP: path.IGP, te.TE: path.TE}[metric]
		got := fmt.Sprintf("Cost: %d\n\tEdges:", cost)
		for _, port := range path.Ports {
			got += " " + port.Peer.IPv4.Addr().String()
		}
		if want := read(t, corpus(t), "frr-ted/cspf_topo1/cspf-ipv4-"+answer+".txt"); !strings.Contains(want, got+"\n") {
			t.Errorf("got\n%s\nFRR says\n%s", got, want)
		}
	}
}

func TestDelaysFollowTheMap(t *testing.T) {
	// Amsterdam is 173 km from Brussels.
	if path := compute(t, "topology-zoo/Geant2012.graphml", "NL", "BE", te.Hops); path.Delay.Round(10*time.Microsecond) != 870*time.Microsecond {
		t.Errorf("got %v along %v", path.Delay, path.Nodes())
	}
}

func TestKdlHasAPathFromEndToEnd(t *testing.T) {
	const file = "topology-zoo/Kdl.graphml"
	nodes := convert(t, file, read(t, corpus(t), file)).Topology.Nodes
	first, last := nodes[0].Name, nodes[len(nodes)-1].Name
	fastest, fewest := compute(t, file, first, last, te.Delay), compute(t, file, first, last, te.Hops)
	if len(nodes) != 754 || fastest.Delay == 0 || fastest.Delay > fewest.Delay || len(fastest.Ports) < len(fewest.Ports) {
		t.Errorf("%d nodes; the fastest path is %+v and the shortest %+v", len(nodes), fastest, fewest)
	}
}
