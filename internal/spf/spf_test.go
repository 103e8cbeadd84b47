package spf_test

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/topologies"
)

func TestQueuePopsInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOf(rapid.IntRange(0, 50)).Draw(t, "values")
		var queue spf.Queue[int]
		for _, v := range values {
			queue.Push(float64(v), v)
		}
		var got []int
		for queue.Len() > 0 {
			_, v := queue.Pop()
			got = append(got, v)
		}
		slices.Sort(values)
		if !slices.Equal(got, values) {
			t.Fatalf("got %v, want %v", got, values)
		}
	})
}

func TestTheLowestPortWinsATie(t *testing.T) {
	diamond, err := topologies.Load("diamond")
	if err != nil {
		t.Fatal(err)
	}
	a, d := diamond.Nodes[0], diamond.Nodes[3]
	if path := spf.Toward(diamond, d, spf.IGP).Path(a); len(path) != 2 || path[0].Link.Name != "a-b" {
		t.Errorf("got %v, want the path through b", path)
	}
}

// The networks have free links, links that are unusable one way, parallel links and islands.
func TestTowardAgreesWithBellmanFord(t *testing.T) {
	const unusable = 4
	cost := func(p *topologies.Port) float64 {
		if p.Metric == unusable {
			return spf.Unusable
		}
		return spf.IGP(p)
	}
	rapid.Check(t, func(t *rapid.T) {
		text := "nodes: {0, 1, 2, 3, 4, 5}\nlinks:\n"
		for range rapid.IntRange(0, 12).Draw(t, "links") {
			from, metric := rapid.IntRange(0, 5).Draw(t, "from"), rapid.IntRange(0, unusable)
			text += fmt.Sprintf("- {ends: [%d, %d], metric: %d, reverse: {metric: %d}}\n",
				from, (from+rapid.IntRange(1, 5).Draw(t, "step"))%6, metric.Draw(t, "forward"), metric.Draw(t, "reverse"))
		}
		network, err := topologies.Parse("random.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		want := append([]float64{0}, slices.Repeat([]float64{spf.Unusable}, 5)...)
		for range network.Nodes {
			for _, node := range network.Nodes {
				for _, port := range node.Ports {
					want[node.Index] = min(want[node.Index], cost(port)+want[port.Peer.Node.Index])
				}
			}
		}
		tree := spf.Toward(network, network.Nodes[0], cost)
		if !slices.Equal(tree.Distance, want) {
			t.Fatalf("got %v, want %v", tree.Distance, want)
		}
		for _, node := range network.Nodes[1:] {
			path, sum := tree.Path(node), 0.0
			for _, port := range path {
				sum += cost(port)
			}
			if reachable := want[node.Index] != spf.Unusable; reachable != (path != nil) || reachable && sum != want[node.Index] {
				t.Fatalf("the path from %s has %d hops and costs %v, want %v", node.Name, len(path), sum, want[node.Index])
			}
		}
	})
}
