package cspf

import (
	"math"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// The reference in this file tries every path, and shares no logic with the search.

func allPaths(v *ted.View, from, to *topologies.Node) []Path {
	var paths []Path
	var walk func(Path, []*topologies.Node)
	walk = func(path Path, seen []*topologies.Node) {
		at := seen[len(seen)-1]
		if at == to {
			paths = append(paths, slices.Clone(path))
			return
		}
		for _, p := range at.Ports {
			if v.Links[p.Index].Up && !slices.Contains(seen, p.Peer.Node) {
				walk(append(path, p), append(seen, p.Peer.Node))
			}
		}
	}
	walk(nil, []*topologies.Node{from})
	return paths
}

func value(v *ted.View, path Path, m te.Metric) float64 {
	sum, survive := 0.0, 1.0
	for _, p := range path {
		l := v.Links[p.Index]
		sum += [...]float64{te.IGP: float64(l.IGP), te.TE: float64(l.TE), te.Hops: 1, te.Delay: float64(l.Delay), te.Jitter: float64(l.Jitter), te.Loss: 0}[m]
		survive *= 1 - float64(l.Loss)
	}
	if m == te.Loss {
		return 1 - survive
	}
	return sum
}

func soleShortest(v *ted.View, path Path) bool {
	for _, other := range allPaths(v, path[0].Node, path[len(path)-1].Peer.Node) {
		if !slices.Equal(other, path) && value(v, other, te.IGP) <= value(v, path, te.IGP) {
			return false
		}
	}
	return true
}

// fewestSegments tries every way to cut a path.
func fewestSegments(v *ted.View, path Path, dataplane te.Dataplane) int {
	if soleShortest(v, path) {
		return 1
	}
	fewest := len(path)
	if dataplane == te.SRv6 {
		fewest++
	}
	for cut := 1; cut < len(path); cut++ {
		if cut == 1 || soleShortest(v, path[:cut]) {
			fewest = min(fewest, 1+fewestSegments(v, path[cut:], dataplane))
		}
	}
	return fewest
}

func over[T ~uint32 | ~int64 | ~float64](value float64, bound *T) bool {
	return bound != nil && value > float64(*bound)+1e-9
}

func meets(v *ted.View, r Request, path Path) bool {
	b, a, todo := r.Bounds, r.Affinities, r.Include
	passed := []Waypoint{{Node: r.From}}
	for _, p := range path {
		l := v.Links[p.Index]
		passed = append(passed, Waypoint{Link: p.Link}, Waypoint{Node: p.Peer.Node})
		if l.Reserved+r.Bandwidth > l.Capacity || over(float64(l.Utilization), b.Utilization) || over(float64(l.Reserved/l.Capacity), b.ReservedUtilization) ||
			l.Colors&a.ExcludeAny != 0 || a.IncludeAny != 0 && l.Colors&a.IncludeAny == 0 || a.IncludeAll&^l.Colors != 0 {
			return false
		}
	}
	for _, w := range passed {
		for len(todo) > 0 && todo[0] == w {
			todo = todo[1:]
		}
	}
	broken := over(value(v, path, te.IGP), b.IGP) || over(value(v, path, te.TE), b.TE) || over(value(v, path, te.Hops), b.Hops) ||
		over(value(v, path, te.Delay), b.Delay) || over(value(v, path, te.Jitter), b.Jitter) || over(value(v, path, te.Loss), b.Loss)
	return !broken && len(todo) == 0 && len(touched(path, r.Exclude)) == 0 && (r.MSD == 0 || r.Dataplane == te.MPLSTE || fewestSegments(v, path, r.Dataplane) <= int(r.MSD))
}

func feasible(v *ted.View, r Request) []Path {
	return slices.DeleteFunc(allPaths(v, r.From, r.To), func(p Path) bool { return !meets(v, r, p) })
}

// score is the load of the busiest link and the cost, rounded so that equal losses compare equal.
func score(v *ted.View, r Request, path Path) []float64 {
	busiest := 0.0
	for _, p := range path {
		switch l := v.Links[p.Index]; r.Objective {
		case te.MUP:
			busiest = max(busiest, float64(l.Utilization))
		case te.MRUP:
			busiest = max(busiest, float64(l.Reserved/l.Capacity))
		}
	}
	metric := max(r.Optimize, te.IGP)
	if r.Objective == te.MPLP {
		metric = te.Loss
	}
	return []float64{busiest, math.Round(value(v, path, metric) * math.Pi * 1e8)}
}
