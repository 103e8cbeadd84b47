package cspf

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// behind returns every path that a list of SR-MPLS segments leads over.
func behind(v *ted.View, at *topologies.Node, segments []te.Segment) []Path {
	if len(segments) == 0 {
		return []Path{nil}
	}
	end, port, _ := v.Topology.Follow(at, segments[0])
	firsts := []Path{{port}}
	if port == nil {
		firsts = allPaths(v, at, end)
		least := cheapest(v, firsts, te.IGP)
		firsts = slices.DeleteFunc(firsts, func(p Path) bool { return value(v, p, te.IGP) > least })
	}
	var all []Path
	for _, rest := range behind(v, end, segments[1:]) {
		for _, first := range firsts {
			all = append(all, slices.Concat(first, rest))
		}
	}
	return all
}

// worstDelay is infinite if any path behind the segments breaks a constraint other than the MSD.
func worstDelay(v *ted.View, r Request, segments []te.Segment) (worst float64) {
	r.MSD = 0
	for _, p := range behind(v, r.From, segments) {
		if !meets(v, r, p) {
			return math.Inf(1)
		}
		worst = max(worst, value(v, p, te.Delay))
	}
	return worst
}

// listsToTail returns every list of up to most segments from a node to the tail.
func listsToTail(v *ted.View, at, tail *topologies.Node, most int) (all [][]te.Segment) {
	if at == tail {
		return [][]te.Segment{nil}
	}
	add := func(first te.Segment, end *topologies.Node) {
		if most == 0 || end == at {
			return
		}
		for _, rest := range listsToTail(v, end, tail, most-1) {
			all = append(all, append([]te.Segment{first}, rest...))
		}
	}
	for _, port := range at.Ports {
		add(port.Segment(te.SRMPLS), port.Peer.Node)
	}
	for _, node := range v.Topology.Nodes {
		add(node.Segment(te.SRMPLS), node)
	}
	return all
}

func TestEqualCostPathsMatchBruteForce(t *testing.T) {
	spread := 0
	rapid.Check(t, func(t *rapid.T) {
		topology := drawRisks(t).Topology
		topology.ECMP = true
		for _, link := range topology.Links {
			link.Ends[0].Metric, link.Ends[1].Metric = 1, 1
		}
		v := ted.New(topology, "").View()
		r := drawMember(t, v)
		r.Optimize, r.MSD = te.Delay, pick[uint8](t, 1, 2)
		best := math.Inf(1)
		for _, segments := range listsToTail(v, r.From, r.To, int(r.MSD)) {
			best = min(best, worstDelay(v, r, segments))
		}
		got, err := Route(v, r)
		if (err != nil) != math.IsInf(best, 1) {
			t.Fatalf("got %v, and the best list has a delay of %v", err, best)
		}
		if err != nil {
			return
		}
		segments, _ := got.Encode(v, &r)
		if worst := worstDelay(v, r, segments); worst != float64(got.Delay) || len(segments) > int(r.MSD) {
			t.Fatalf("%v are said to take %v, and take %v ns", segments, got.Delay, worst)
		}
		if got.Segments == nil {
			return
		}
		spread++
		if float64(got.Delay) != best || !slices.Equal(got.Path, v.Resolve(r.From, segments)) {
			t.Fatalf("got %v with %v, want a delay of %v", names(got.Path), got.Delay, best)
		}
	})
	if spread == 0 {
		t.Error("no case needed several paths")
	}
}
