package cspf

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

func TestBlame(t *testing.T) {
	// Two links side by side: one is fast and lossy, and the other slow and clean. n2 is cut off.
	topology := nodes(3)
	join(topology, 0, 1).Ends[0].Impairment = topologies.Impairment{Delay: time.Millisecond, Loss: 0.1, Rate: 10}
	join(topology, 0, 1).Ends[0].Impairment = topologies.Impairment{Delay: time.Second, Rate: 10}
	for _, tt := range []struct {
		to     int
		wanted te.Constraints
		want   string
	}{
		{2, te.Constraints{Bandwidth: 1}, "no path from n0 to n2: they are not connected"},
		{0, te.Constraints{}, "no path from n0 to n0: they are the same node"},
		{1, te.Constraints{Bounds: te.Bounds{Delay: new(time.Millisecond - 1), Hops: new(uint32(1))}}, "no path from n0 to n1 meets the delay constraint"},
		{1, te.Constraints{Bandwidth: 11, Bounds: te.Bounds{IGP: new(uint32(9))}}, "no path from n0 to n1 meets the constraints igp, bandwidth"},
		{1, te.Constraints{Bandwidth: 10, Bounds: te.Bounds{Delay: new(time.Millisecond), Loss: new(units.Percent)}}, "no path from n0 to n1 meets the constraints delay, loss"},
	} {
		_, err := Find(ted.New(topology, "").View(), Request{From: topology.Nodes[0], To: topology.Nodes[tt.to], Constraints: tt.wanted})
		if fmt.Sprint(err) != tt.want {
			t.Errorf("got %q, want %q", err, tt.want)
		}
	}
}

func TestLossComposes(t *testing.T) {
	for _, tt := range []struct {
		link, bound units.Ratio
		found       bool
	}{
		{0.1, 0.271, true}, // adding would give 30 %
		{0.1, 0.2709, false},
		{0.007, units.Ratio(float32(0.020853343)), true},
		{3e-8, 9e-8, true},
		{3e-8, 8.9e-8, false},
		{1, 1, true},
		{1, 0.999, false},
	} {
		topology := nodes(4)
		for i := range 3 {
			join(topology, i, i+1).Ends[0].Impairment.Loss = tt.link
		}
		r := Request{From: topology.Nodes[0], To: topology.Nodes[3]}
		r.Bounds.Loss = &tt.bound
		if _, err := Find(ted.New(topology, "").View(), r); (err == nil) != tt.found {
			t.Errorf("three links of %v within %v: %v", tt.link, tt.bound, err)
		}
	}
}

// A choice between cost and delay in powers of two makes every path worth keeping, as in subset sum.
func TestBudgetIsNotNoPath(t *testing.T) {
	const stages = 28
	topology := nodes(stages + 1)
	for i := range stages {
		join(topology, i, i+1).Ends[0].Impairment.Delay = 1 << i
		join(topology, i, i+1).Ends[0].TEMetric = 1 << i
	}
	r := Request{From: topology.Nodes[0], To: topology.Nodes[stages]}
	r.Optimize, r.Bounds.Delay = te.TE, new(time.Duration(1<<(stages-1)-1))
	if _, err := Find(ted.New(topology, "").View(), r); !errors.Is(err, ErrBudget) {
		t.Errorf("got %v, want %v", err, ErrBudget)
	}
}

// mesh is a sparse network with the size of the Topology Zoo's largest: long chains, and few chords.
func mesh() *ted.View {
	const count, chords = 754, 146
	random := rand.New(rand.NewPCG(1, 1))
	topology := nodes(count)
	for i := 1; i < count; i++ {
		join(topology, i, max(0, i-1-random.IntN(3)*random.IntN(20)))
	}
	for range chords {
		from := random.IntN(count - 60)
		join(topology, from, from+1+random.IntN(59))
	}
	for _, link := range topology.Links {
		impairment := topologies.Impairment{Delay: time.Duration(100+random.IntN(2000)) * time.Microsecond, Loss: units.Ratio(random.Float64() / 1000)}
		link.Ends[0].Impairment, link.Ends[1].Impairment = impairment, impairment
	}
	return ted.New(topology, "").View()
}

// bounded returns requests whose bounds are 5 % above the metrics of the least-delay path.
func bounded(v *ted.View) []Request {
	random := rand.New(rand.NewPCG(2, 2))
	var requests []Request
	for len(requests) < 100 {
		r := Request{From: v.Topology.Nodes[random.IntN(len(v.Topology.Nodes))], To: v.Topology.Nodes[random.IntN(len(v.Topology.Nodes))]}
		r.Optimize = te.Delay
		if path, err := Find(v, r); err == nil {
			m := Measure(v, path)
			r.Constraints = te.Constraints{Bounds: te.Bounds{Delay: new(m.Delay * 21 / 20), Loss: new(m.Loss * 1.05)}}
			requests = append(requests, r)
		}
	}
	return requests
}

func TestLargeNetworkStaysWithinBudget(t *testing.T) {
	v := mesh()
	for i, r := range bounded(v)[:20] {
		if _, err := Find(v, r); err != nil {
			t.Errorf("request %d: %v", i, err)
		}
		r.Constraints, r.MSD = te.Constraints{Optimize: te.Delay}, 4
		if _, err := Find(v, r); errors.Is(err, ErrBudget) {
			t.Errorf("request %d, within an MSD: %v", i, err)
		}
		r.MSD = 0
		twice := Joint{Requests: []Request{r, r}, Groups: []Group{{Members: []int{0, 1}, Kind: te.NodeDisjoint}}}
		if _, errs := twice.FindAll(v); slices.Contains(errs, ErrBudget) {
			t.Errorf("request %d, twice and diverse: %v", i, ErrBudget)
		}
	}
}
