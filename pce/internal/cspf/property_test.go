package cspf

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// TestMain fixes the seed, so that every run checks the same cases. The -rapid flags still override it.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "1500", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func nodes(count int) *topologies.Topology {
	t := &topologies.Topology{}
	for i := range count {
		t.Nodes = append(t.Nodes, &topologies.Node{Name: fmt.Sprint("n", i), Index: i})
	}
	return t
}

func join(t *topologies.Topology, a, b int) *topologies.Link {
	link := &topologies.Link{Index: len(t.Links)}
	for end, n := range []*topologies.Node{t.Nodes[a], t.Nodes[b]} {
		link.Ends[end] = &topologies.Port{Index: 2*link.Index + end, Node: n, Link: link, Metric: 10}
		n.Ports = append(n.Ports, link.Ends[end])
	}
	link.Ends[0].Peer, link.Ends[1].Peer = link.Ends[1], link.Ends[0]
	t.Links = append(t.Links, link)
	return link
}

func pick[T any](t *rapid.T, choices ...T) T { return rapid.SampledFrom(choices).Draw(t, "") }

func sometimes[T any](t *rapid.T, choices ...T) *T {
	if pick(t, false, false, false, false, false, true) {
		return new(pick(t, choices...))
	}
	return nil
}

func orZero[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}

func drawNetwork(t *rapid.T) *ted.View { return drawDB(t).View() }

// drawDB draws a ring with chords, from few values so that ties and bounds are often hit exactly.
func drawDB(t *rapid.T) *ted.DB {
	n := rapid.IntRange(3, 7).Draw(t, "nodes")
	topology := nodes(n)
	for i := range n + pick(t, 4, 5, 2, 0) {
		step := 1
		if i >= n {
			step = rapid.IntRange(1, n-1).Draw(t, "chord")
		}
		for _, p := range join(topology, i%n, (i+step)%n).Ends {
			p.Metric, p.TEMetric = pick[uint32](t, 1, 2, 3), pick[uint32](t, 1, 5, 9)
			p.Colors, p.Utilization = pick[te.Colors](t, 3, 1, 2, 7), pick[units.Ratio](t, 0.1, 0, 0.4, 0.7)
			p.Impairment = topologies.Impairment{
				Delay: pick[time.Duration](t, 1, 0, 5, 20), Jitter: pick[time.Duration](t, 0, 1, 3),
				Loss: pick[units.Ratio](t, 0, 0.01, 0.1, 0.3), Rate: pick[units.Rate](t, 100, 50),
			}
		}
	}
	topology.PCE.Probing = &topologies.Probing{Interval: time.Second, History: 8}
	db := ted.New(topology, "")
	for _, link := range topology.Links {
		db.Reserve(ted.Reservation{}, ted.Reservation{Path: link.Ends[:], Bandwidth: pick[units.Rate](t, 0, 10, 40)})
	}
	if down := sometimes(t, topology.Links...); down != nil {
		db.SetUp(*down, false)
	}
	return db
}

func drawRequest(t *rapid.T, v *ted.View) Request {
	ends := rapid.Permutation(v.Topology.Nodes).Draw(t, "ends")
	r := Request{From: ends[0], To: ends[1], Dataplane: pick(t, te.SRMPLS, te.SRv6, te.MPLSTE), MSD: pick[uint8](t, 2, 1, 0, 3)}
	r.Optimize = pick(t, te.Delay, te.TE, te.Loss, 0, te.Hops, te.Jitter)
	r.Objective = pick(t, 0, te.MUP, te.MRUP, te.MPLP, te.MCP)
	r.Bandwidth = orZero(sometimes[units.Rate](t, 40, 60))
	r.Affinities = orZero(sometimes(t, te.Affinities{ExcludeAny: 4}, te.Affinities{IncludeAny: 5}, te.Affinities{IncludeAll: 3}))
	r.Bounds = te.Bounds{
		IGP: sometimes[uint32](t, 3, 5), TE: sometimes[uint32](t, 6, 11), Hops: sometimes[uint32](t, 2, 3),
		Delay: sometimes[time.Duration](t, 6, 21), Jitter: sometimes[time.Duration](t, 1, 3), Loss: sometimes[units.Ratio](t, 0.0199, 0.109, 0.19, 0),
		Utilization: sometimes[units.Ratio](t, 0.4), ReservedUtilization: sometimes[units.Ratio](t, 0.4),
	}
	for range pick(t, 0, 1, 0, 2) {
		r.Include = append(r.Include, pick(t, Waypoint{Node: pick(t, v.Topology.Nodes...)}, Waypoint{Link: pick(t, v.Topology.Links...)}))
	}
	return r
}

func TestFindMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawNetwork(t)
		r := drawRequest(t, v)
		candidates := feasible(v, r)
		got, err := Find(v, r)
		if len(candidates) == 0 {
			checkBlame(t, v, r, err)
			return
		}
		if !slices.ContainsFunc(candidates, func(p Path) bool { return slices.Equal(p, got) }) {
			t.Fatalf("got %v, %v, which is not among the %d feasible paths", names(got), err, len(candidates))
		}
		for _, p := range candidates {
			if slices.Compare(score(v, r, p), score(v, r, got)) < 0 {
				t.Fatalf("got %v, but %v is better", names(got), names(p))
			}
		}
		if _, err := r.Segments(v, got); err != nil {
			t.Fatal(err)
		}
	})
}

func checkBlame(t *rapid.T, v *ted.View, r Request, err error) {
	noPath, ok := errors.AsType[*NoPathError](err)
	if !ok {
		t.Fatalf("got %v, but there is no path", err)
	}
	blamed := slices.DeleteFunc(slices.Clone(copiers), func(c copier) bool { return !slices.Contains(noPath.Failed, c.name) })
	if len(feasible(v, only(r, blamed...))) > 0 {
		t.Fatalf("%v, yet some path does", err)
	}
}

func compatible(v *ted.View, requests []Request, paths []Path, nodeDiverse bool) bool {
	booked := map[*topologies.Port]units.Rate{}
	for i, path := range paths {
		for _, p := range path {
			booked[p] += requests[i].Bandwidth
			if booked[p]+v.Links[p.Index].Reserved > v.Links[p.Index].Capacity {
				return false
			}
		}
	}
	for i, p := range paths[0] {
		for j, q := range paths[1] {
			inner := i > 0 && (p.Node == q.Node || p.Node == q.Peer.Node) || j > 0 && (q.Node == p.Node || q.Node == p.Peer.Node)
			if p.Link == q.Link || nodeDiverse && inner {
				return false
			}
		}
	}
	return true
}

// The first two paths are diverse, and the third only competes for bandwidth.
func TestFindSetMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawNetwork(t)
		requests := make([]Request, 3)
		for i := range requests {
			ends := rapid.Permutation(v.Topology.Nodes).Draw(t, "ends")
			requests[i] = Request{From: ends[0], To: ends[1], Constraints: te.Constraints{
				Optimize: te.TE, Bandwidth: pick[units.Rate](t, 0, 40), Bounds: te.Bounds{Delay: sometimes[time.Duration](t, 21)},
			}}
		}
		kind := pick(t, te.LinkDisjoint, te.NodeDisjoint)
		nodeDiverse := kind == te.NodeDisjoint
		total := func(paths []Path) float64 {
			if paths == nil || !compatible(v, requests, paths, nodeDiverse) {
				return math.Inf(1)
			}
			return value(v, slices.Concat(paths...), te.TE)
		}
		best, seconds, thirds := math.Inf(1), feasible(v, requests[1]), feasible(v, requests[2])
		for _, a := range feasible(v, requests[0]) {
			for _, b := range seconds {
				for _, c := range thirds {
					if value(v, slices.Concat(a, b, c), te.TE) < best {
						best = min(best, total([]Path{a, b, c}))
					}
				}
			}
		}
		got, errs := Joint{Requests: requests, Groups: []Group{{Members: []int{0, 1}, Kind: kind}}}.FindAll(v)
		if total(got) != best || math.IsInf(best, 1) != (errs != nil) || errors.Is(errors.Join(errs...), ErrBudget) {
			t.Fatalf("total %v (%v), want %v", total(got), errs, best)
		}
	})
}

func names(path Path) []string {
	var all []string
	for _, n := range Nodes(path) {
		all = append(all, n.Name)
	}
	return all
}
