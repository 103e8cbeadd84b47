package cspf

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func parse(yaml string) *ted.View {
	topology, err := topologies.Parse("test.yaml", []byte(yaml))
	if err != nil {
		panic(err)
	}
	return ted.New(topology, "").View()
}

// drawRisks draws a ring with chords, whose links are in SRLGs and differ by direction.
func drawRisks(t *rapid.T) *ted.View {
	n := rapid.IntRange(4, 6).Draw(t, "nodes")
	var yaml strings.Builder
	yaml.WriteString("nodes:\n")
	for i := range n {
		fmt.Fprintf(&yaml, "  n%d:\n", i)
	}
	yaml.WriteString("links:\n")
	direction := func() string {
		return fmt.Sprintf("metric: %d, delay: %dms", pick(t, 1, 2, 5), pick(t, 1, 4, 9))
	}
	for i := range n + pick(t, 3, 4, 1) {
		step := 1
		if i >= n {
			step = rapid.IntRange(1, n-1).Draw(t, "chord")
		}
		fmt.Fprintf(&yaml, "  - {ends: [n%d, n%d], srlg: [%s], %s, reverse: {%s}}\n",
			i%n, (i+step)%n, pick(t, "", "1", "", "2", "1, 3", "3"), direction(), direction())
	}
	return parse(yaml.String())
}

func drawExclusions(t *rapid.T, v *ted.View, counts ...int) (e topologies.Exclusions) {
	for range pick(t, counts...) {
		switch pick(t, "link", "node", "srlg") {
		case "link":
			e.Places = append(e.Places, Waypoint{Link: pick(t, v.Topology.Links...)})
		case "node":
			e.Places = append(e.Places, Waypoint{Node: pick(t, v.Topology.Nodes...)})
		default:
			e.SRLGs = append(e.SRLGs, pick[te.SRLG](t, 1, 2, 3))
		}
	}
	return e
}

func drawMember(t *rapid.T, v *ted.View) Request {
	ends := rapid.Permutation(v.Topology.Nodes).Draw(t, "ends")
	r := Request{From: ends[0], To: ends[1], Exclude: drawExclusions(t, v, 0, 0, 0, 1), MSD: pick[uint8](t, 0, 0, 2)}
	r.Bounds.Delay = sometimes(t, 10*time.Millisecond, 14*time.Millisecond)
	return r
}

// touched names the exclusions that a path does not keep.
func touched(path Path, e topologies.Exclusions) map[string]bool {
	all := map[string]bool{}
	for _, p := range path {
		for _, place := range e.Places {
			if place.Link == p.Link {
				all[p.Link.Name] = true
			} else if place.Node == p.Node || place.Node == p.Peer.Node {
				all[place.Node.Name] = true
			}
		}
		for _, srlg := range p.Link.SRLGs() {
			if slices.Contains(e.SRLGs, srlg) {
				all[fmt.Sprint(srlg)] = true
			}
		}
	}
	return all
}

func isSubset(a, b map[string]bool) bool {
	for name := range a {
		if !b[name] {
			return false
		}
	}
	return true
}

// common names what two paths share against a kind of disjointness.
func common(a, b Path, kind te.Disjointness) map[string]bool {
	var theirs topologies.Exclusions
	for _, p := range b {
		theirs.Places = append(theirs.Places, Waypoint{Link: p.Link})
		if kind&te.NodeDisjoint != 0 {
			theirs.Places = append(theirs.Places, Waypoint{Node: p.Node}, Waypoint{Node: p.Peer.Node})
		}
		if kind&te.SRLGDisjoint != 0 {
			theirs.SRLGs = append(theirs.SRLGs, p.Link.SRLGs()...)
		}
	}
	all := touched(a, theirs)
	for _, end := range []*topologies.Node{a[0].Node, a[len(a)-1].Peer.Node} {
		if end == b[0].Node || end == b[len(b)-1].Peer.Node {
			delete(all, end.Name)
		}
	}
	return all
}

func TestExclusionsMatchBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawRisks(t)
		r := drawMember(t, v)
		r.Exclude, r.Desired = drawExclusions(t, v, 1, 0, 2), drawExclusions(t, v, 0, 2, 4)
		candidates := feasible(v, r)
		got, err := Find(v, r)
		if len(candidates) == 0 {
			checkBlame(t, v, r, err)
			return
		}
		if err != nil || !meets(v, r, got) {
			t.Fatalf("got %v, %v, and there are %d feasible paths", names(got), err, len(candidates))
		}
		mine := touched(got, r.Desired)
		for _, p := range candidates {
			theirs := touched(p, r.Desired)
			if len(theirs) < len(mine) || len(theirs) == len(mine) && value(v, p, te.IGP) < value(v, got, te.IGP) {
				t.Fatalf("got %v, but %v is better", names(got), names(p))
			}
		}
	})
}

var kinds = []te.Disjointness{te.LinkDisjoint, te.NodeDisjoint, te.SRLGDisjoint, te.NodeDisjoint | te.SRLGDisjoint}

// choices lists the paths that a member of a Joint's only group may have.
func choices(v *ted.View, j Joint, i int) []Path {
	if fixed := j.Requests[i].Fixed; fixed != nil {
		return []Path{fixed}
	}
	paths := feasible(v, j.Requests[i])
	best := cheapest(v, paths, te.IGP)
	return slices.DeleteFunc(paths, func(p Path) bool {
		return slices.Contains(j.Groups[0].Shortest, i) && value(v, p, te.IGP) > best
	})
}

// agrees reports whether the last of some paths keeps to the group and the pair, toward those before it.
func agrees(j Joint, members []int, paths []Path) bool {
	g, last := j.Groups[0], len(paths)-1
	isFirst := func(i int) bool { return j.Requests[i].Fixed != nil || slices.Contains(g.Shortest, i) }
	for k, path := range paths[:last] {
		switch a, b := members[k], members[last]; {
		case slices.Contains(j.CoRouted, [2]int{a, b}):
			back := slices.Clone(paths[last])
			slices.Reverse(back)
			if !slices.EqualFunc(path, back, func(p, q *topologies.Port) bool { return p.Peer == q }) {
				return false
			}
		case (!isFirst(a) || !isFirst(b)) && len(common(path, paths[last], g.Kind)) > 0:
			return false
		}
	}
	return true
}

// leastTotal tries every combination of paths for some members.
func leastTotal(v *ted.View, j Joint, members ...int) float64 {
	best, all := math.Inf(1), make([][]Path, len(members))
	for k, i := range members {
		all[k] = choices(v, j, i)
	}
	var try func([]Path)
	try = func(paths []Path) {
		if len(paths) == len(members) {
			best = min(best, value(v, slices.Concat(paths...), te.IGP))
			return
		}
		for _, p := range all[len(paths)] {
			if more := slices.Concat(paths, []Path{p}); agrees(j, members, more) {
				try(more)
			}
		}
	}
	try(nil)
	return best
}

// checkResults holds FindEach's results to the reference: those placed are the best, and none that is left out fits.
func checkResults(t *rapid.T, v *ted.View, j Joint) {
	var placed, left []int
	var paths []Path
	for i, result := range j.FindEach(v) {
		if result.Err != nil {
			if left = append(left, i); errors.Is(result.Err, ErrBudget) {
				t.Fatal(result.Err)
			}
			continue
		}
		placed, paths = append(placed, i), append(paths, result.Path)
		isResult := func(p Path) bool { return slices.Equal(p, result.Path) }
		if !slices.ContainsFunc(choices(v, j, i), isResult) || !agrees(j, placed, paths) {
			t.Fatalf("request %d may not have %v", i, names(result.Path))
		}
	}
	if got, want := value(v, slices.Concat(paths...), te.IGP), leastTotal(v, j, placed...); got != want {
		t.Fatalf("requests %v cost %v, want %v", placed, got, want)
	}
	for _, i := range left {
		more := slices.Compact(slices.Sorted(slices.Values(slices.Concat(placed, j.withPartner(i)))))
		if !math.IsInf(leastTotal(v, j, more...), 1) {
			t.Fatalf("request %d has no path, though it fits with %v", i, placed)
		}
	}
}

func drawFixed(t *rapid.T, v *ted.View, r *Request) {
	if pick(t, false, false, false, true) {
		r.Fixed = pick(t, allPaths(v, r.From, r.To)...)
	}
}

func TestDisjointGroupsMatchBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawRisks(t)
		j := Joint{Requests: []Request{drawMember(t, v), drawMember(t, v), drawMember(t, v)}}
		if rapid.Bool().Draw(t, "same ends") {
			j.Requests[1].From, j.Requests[1].To = j.Requests[0].From, j.Requests[0].To
		}
		drawFixed(t, v, &j.Requests[2])
		j.Groups = []Group{{Members: []int{0, 1, 2}, Kind: pick(t, kinds...), Shortest: pick(t, nil, []int{1}, []int{0, 1})}}
		checkResults(t, v, j)
	})
}

func TestCoRoutedPairsMatchBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawRisks(t)
		j := Joint{Requests: []Request{drawMember(t, v), drawMember(t, v), drawMember(t, v)}, CoRouted: [][2]int{{0, 1}}}
		j.Requests[1].From, j.Requests[1].To = j.Requests[0].To, j.Requests[0].From
		drawFixed(t, v, &j.Requests[pick(t, 0, 1)])
		j.Groups = []Group{{Members: []int{0, 1, 2}, Kind: pick(t, kinds...)}}
		checkResults(t, v, j)
	})
}

// Without the T flag both get a path, no two paths share fewer links or only a part of what they do, and the status is true.
func TestRelaxedGroupsShareLittle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v, kind := drawRisks(t), pick(t, kinds...)
		j := Joint{Requests: []Request{drawMember(t, v), drawMember(t, v)}, Groups: []Group{{Members: []int{0, 1}, Kind: kind, Relax: true}}}
		firsts, seconds, results := feasible(v, j.Requests[0]), feasible(v, j.Requests[1]), j.FindEach(v)
		if (results[0].Err == nil) != (len(firsts) > 0) || (results[1].Err == nil) != (len(seconds) > 0) {
			t.Fatalf("got %v, with %d and %d feasible paths", results, len(firsts), len(seconds))
		}
		if len(firsts) == 0 || len(seconds) == 0 {
			return
		}
		got := common(results[0].Path, results[1].Path, kind)
		for _, a := range firsts {
			for _, b := range seconds {
				if other := common(a, b, kind); len(other) < len(got) && (kind == te.LinkDisjoint || isSubset(other, got)) {
					t.Fatalf("the paths share %v, but %v and %v share only %v", got, names(a), names(b), other)
				}
			}
		}
		if achieved, _ := j.Status(v, results, 0, 0); (achieved == kind) != (len(got) == 0) {
			t.Fatalf("the status is %v, and the paths share %v", achieved, got)
		}
	})
}

// figure returns a network of RFC 8800, section 5.5, in which a link costs 1 unless a third word gives its cost.
func figure(links ...string) *ted.View {
	var all []string
	yaml := "links:\n"
	for _, link := range links {
		words := strings.Fields(link + " 1")
		yaml += fmt.Sprintf("  - {ends: [%s, %s], metric: %s}\n", words[0], words[1], words[2])
		all = append(all, words[0]+": ", words[1]+": ")
	}
	return parse(yaml + "nodes: {" + strings.Join(slices.Compact(slices.Sorted(slices.Values(all))), ", ") + "}")
}

func TestTheExamplesOfRFC8800(t *testing.T) {
	core := []string{"pe1 r1", "r1 r2 10", "r2 pe2", "pe3 r3", "r3 r4", "r4 pe4", "r1 r3", "r2 r4"}
	four := slices.Concat(core, []string{"pe3 r5", "r5 r6 10", "r6 pe4"})
	for _, tt := range []struct {
		name     string
		links    []string
		shortest []int
		want     string
	}{
		{"figure 4", four, nil, "[pe1 r1 r2 pe2] [pe3 r3 r4 pe4] false"},
		{"figure 4 with P", four, []int{0}, "[pe1 r1 r3 r4 r2 pe2] [pe3 r5 r6 pe4] true"},
		{"figure 4 with P and without r5", core, []int{0}, "[pe1 r1 r3 r4 r2 pe2] [] true"},
		{"figure 5", slices.Concat(core, []string{"r1 r4 2"}), []int{0}, "[pe1 r1 r4 r2 pe2] [pe3 r3 r4 pe4] true"},
	} {
		v := figure(tt.links...)
		j := Joint{
			Requests: []Request{between(v, "pe1", "pe2"), between(v, "pe3", "pe4")},
			Groups:   []Group{{Members: []int{0, 1}, Kind: te.LinkDisjoint, Shortest: tt.shortest}},
		}
		results := j.FindEach(v)
		_, shortest := j.Status(v, results, 0, 0)
		if got := fmt.Sprint(names(results[0].Path), names(results[1].Path), shortest); got != tt.want {
			t.Errorf("%s: got %s, want %s", tt.name, got, tt.want)
		}
		if err := results[1].Err; err != nil && !Blames(err, Diversity) {
			t.Errorf("%s: %v", tt.name, err)
		}
	}
}

func between(v *ted.View, from, to string) (r Request) {
	r.From, _ = v.Topology.Node(from)
	r.To, _ = v.Topology.Node(to)
	return r
}

// The shortest path, a b c d, leaves no second one.
func TestTrapTopology(t *testing.T) {
	v := figure("a b", "b c", "c d", "a c 5", "b d 6")
	r := between(v, "a", "d")
	for _, kind := range kinds {
		paths, errs := Joint{Requests: []Request{r, r}, Groups: []Group{{Members: []int{0, 1}, Kind: kind}}}.FindAll(v)
		if errs != nil || value(v, slices.Concat(paths...), te.IGP) != 13 {
			t.Errorf("%v: got %v, %v", kind, paths, errs)
		}
	}
}

// A grid has so many equal paths that a search which tried them in turn would give up.
func TestJointSearchesOfAGridStayWithinBudget(t *testing.T) {
	const side = 10
	var links []string
	for x := range side {
		for y := range side - 1 {
			links = append(links, fmt.Sprintf("n%d%d n%[1]d%[3]d", x, y, y+1), fmt.Sprintf("n%d%d n%d%[2]d", y, x, y+1))
		}
	}
	v := figure(links...)
	for _, ends := range [][2]string{{"n00", "n99"}, {"n11", "n88"}, {"n05", "n72"}} {
		there, back := between(v, ends[0], ends[1]), between(v, ends[1], ends[0])
		for _, kind := range kinds {
			j := Joint{
				Requests: []Request{there, back, there}, CoRouted: [][2]int{{0, 1}},
				Groups: []Group{{Members: []int{0, 2}, Kind: kind}},
			}
			if _, errs := j.FindAll(v); errs != nil {
				t.Errorf("%v, %v: %v", ends, kind, errs[0])
			}
		}
	}
	corner := between(v, "n00", "n99")
	three := Joint{Requests: []Request{corner, corner, corner}, Groups: []Group{{Members: []int{0, 1, 2}, Kind: te.LinkDisjoint}}}
	if results := three.FindEach(v); results[1].Err != nil || !Blames(results[2].Err, Diversity) {
		t.Errorf("three paths from a corner: %v, %v", results[1].Err, results[2].Err)
	}
}

// Sixteen paths over two routes are too many to count what they share, and must still be spread over both.
func TestALargeRelaxedGroupIsStillSpread(t *testing.T) {
	v := figure("a b", "b d", "a c 2", "c d")
	j := Joint{Groups: []Group{{Kind: te.LinkDisjoint, Relax: true}}}
	for i := range 16 {
		j.Requests, j.Groups[0].Members = append(j.Requests, between(v, "a", "d")), append(j.Groups[0].Members, i)
	}
	routes := map[string]bool{}
	for _, result := range j.FindEach(v) {
		routes[fmt.Sprint(names(result.Path))] = true
	}
	if len(routes) != 2 || routes["[]"] {
		t.Errorf("got %v, want both routes", routes)
	}
}

func TestLeastDepthMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawNetwork(t)
		r := drawRequest(t, v)
		r.Depth, r.Dataplane = LeastDepth, pick(t, te.SRMPLS, te.SRv6)
		rank := func(p Path) []float64 {
			return append([]float64{float64(fewestSegments(v, p, r.Dataplane))}, score(v, r, p)...)
		}
		got, err := Find(v, r)
		for _, p := range feasible(v, r) {
			if err != nil || slices.Compare(rank(p), rank(got)) < 0 {
				t.Fatalf("got %v, %v, but %v is better", names(got), err, names(p))
			}
		}
		if err != nil {
			return
		}
		if segments, _ := r.Segments(v, got); float64(len(segments)) != rank(got)[0] || !meets(v, r, got) {
			t.Fatalf("%v is written in %d segments, want %v", names(got), len(segments), rank(got)[0])
		}
	})
}
