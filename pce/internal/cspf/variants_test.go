package cspf

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

func cheapest(v *ted.View, paths []Path, m te.Metric) float64 {
	best := math.Inf(1)
	for _, p := range paths {
		best = min(best, value(v, p, m))
	}
	return best
}

// Each link has two samples an interval, so a path of n links has 2^n equally likely delays.
func TestPrecisionMatchesBruteForce(t *testing.T) {
	const intervals = 4
	rapid.Check(t, func(t *rapid.T) {
		db, samples := drawDB(t), map[*topologies.Port][][2]time.Duration{}
		for i := range intervals {
			for _, n := range db.View().Topology.Nodes {
				for _, port := range n.Ports {
					pair := pick(t, [2]time.Duration{1, 1}, [2]time.Duration{1, 1}, [2]time.Duration{2, 3}, [2]time.Duration{1, 6}, [2]time.Duration{2, 12})
					m := pm.LinkInterval{Start: time.Unix(int64(i), 0), Length: time.Second, Status: pm.Active}
					m.Delays.Add(pair[0], 1)
					m.Delays.Add(pair[1], 1)
					samples[port] = append(samples[port], pair)
					db.Learn(port, m)
				}
			}
		}
		v := db.View()
		slo := &te.Precision{
			Metric: te.Delay, Period: intervals, Interval: time.Second, VIR: pick[units.Ratio](t, 0.25, 0.5, 0), SVIR: pick[units.Ratio](t, 0.25, 0),
			Tiers: []te.Tier{{Boundary: 0.75, Threshold: te.Level{Time: pick[time.Duration](t, 7, 4, 1)}}}, Critical: te.Level{Time: 13},
		}
		r := drawRequest(t, v)
		r.Constraints, r.Include = te.Constraints{Optimize: te.TE, Precision: slo}, nil
		candidates := slices.DeleteFunc(feasible(v, r), func(p Path) bool { return !keeps(slo, p, samples) })
		got, err := Find(v, r)
		if want := cheapest(v, candidates, te.TE); errors.Is(err, ErrBudget) || (err == nil) != (len(candidates) > 0) ||
			err == nil && (value(v, got, te.TE) != want || !keeps(slo, got, samples)) {
			t.Fatalf("got %v, %v; want a cost of %v", names(got), err, want)
		}
	})
}

func keeps(slo *te.Precision, path Path, samples map[*topologies.Port][][2]time.Duration) bool {
	var violated, severe units.Ratio
	for i := range int(slo.Period) {
		within, highest := 0, time.Duration(0)
		for choice := range 1 << len(path) {
			var sum time.Duration
			for hop, port := range path {
				sum += samples[port][i][choice>>hop&1]
			}
			highest = max(highest, sum)
			if sum <= slo.Tiers[0].Threshold.Time {
				within++
			}
		}
		if highest > slo.Critical.Time {
			severe++
		} else if units.Ratio(within) < slo.Tiers[0].Boundary*units.Ratio(int(1)<<len(path)) {
			violated++
		}
	}
	return (violated+severe)/units.Ratio(slo.Period) <= slo.VIR && severe/units.Ratio(slo.Period) <= slo.SVIR
}

func isTree(paths ...Path) bool {
	arrival := map[*topologies.Node]*topologies.Port{}
	for _, port := range slices.Concat(paths...) {
		if other := arrival[port.Peer.Node]; other != nil && other != port {
			return false
		}
		arrival[port.Peer.Node] = port
	}
	return true
}

func TestFindTreeMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawNetwork(t)
		ends := rapid.Permutation(v.Topology.Nodes).Draw(t, "ends")
		c := te.Constraints{Optimize: te.TE, Bounds: te.Bounds{Delay: new(pick[time.Duration](t, 21, 10, 6))}}
		leaves := []Request{{From: ends[0], To: ends[1], Constraints: c}, {From: ends[0], To: ends[2], Constraints: c}}
		worst := func(paths ...Path) float64 {
			if paths == nil || !isTree(paths...) || !meets(v, leaves[0], paths[0]) || !meets(v, leaves[1], paths[1]) {
				return math.Inf(1)
			}
			return max(value(v, paths[0], te.TE), value(v, paths[1], te.TE))
		}
		best, seconds := math.Inf(1), feasible(v, leaves[1])
		for _, a := range feasible(v, leaves[0]) {
			for _, b := range seconds {
				best = min(best, worst(a, b))
			}
		}
		if got, errs := FindTree(v, leaves); worst(got...) != best || math.IsInf(best, 1) != (errs != nil) {
			t.Fatalf("the worst leaf costs %v (%v), want %v", worst(got...), errs, best)
		}
	})
}

// Branches from a border node, extended to the head, are as good as the best pair of paths through it.
func TestExtendLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawNetwork(t)
		ends := rapid.Permutation(v.Topology.Nodes).Draw(t, "ends")
		head, border, tail := ends[0], ends[1], ends[2]
		r := Request{From: border, To: tail, Constraints: te.Constraints{Optimize: te.TE, Bounds: te.Bounds{
			Delay: new(pick[time.Duration](t, 21, 10, 40)), Loss: sometimes[units.Ratio](t, 0.109, 0.37),
		}}}
		var joined []Path
		for _, lead := range allPaths(v, head, border) {
			for _, rest := range allPaths(v, border, tail) {
				if p := slices.Concat(lead, rest); meets(v, r, p) {
					joined = append(joined, p)
				}
			}
		}
		branches, _ := Extend(v, r, []Branch{{From: tail}})
		r.From = head
		branches, err := Extend(v, r, branches)
		if want := cheapest(v, joined, te.TE); err != nil || (len(branches) > 0) != (len(joined) > 0) || len(joined) > 0 && float64(branches[0].TE) != want {
			t.Fatalf("got %+v, %v; want a cost of %v", branches, err, want)
		}
	})
}

func TestDetour(t *testing.T) {
	// The present path is n0 n1 n2 n3. Only its first link has no alternative, and each of the others has a twin.
	topology := nodes(4)
	present := Path{join(topology, 0, 1).Ends[0], join(topology, 1, 2).Ends[0], join(topology, 2, 3).Ends[0]}
	twins := Path{join(topology, 1, 2).Ends[0], join(topology, 2, 3).Ends[0]}
	twins[0].Metric, twins[1].Metric = 20, 20
	db, r := ted.New(topology, ""), Request{From: topology.Nodes[0], To: topology.Nodes[3]}
	check := func(when string, want Path, wantErr error) {
		if got, err := Detour(db.View(), r, present); !slices.Equal(got, want) || !errors.Is(err, wantErr) {
			t.Errorf("%s: got %v, %v; want %v", when, indexes(got), err, indexes(want))
		}
	}
	check("with no link under suspicion", Path{present[0], twins[0], twins[1]}, nil)
	db.Learn(present[2], pm.LinkInterval{Status: pm.Active, Avg: time.Second})
	check("with the last link degraded", Path{present[0], present[1], twins[1]}, nil)
	db.SetUp(twins[1].Link, false)
	check("with no way around it", nil, ErrNoDetour)
}
