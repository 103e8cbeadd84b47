package plan

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// The size of a plan. A run costs the host a millisecond or two for each packet, so plans are small and probe slowly.
const (
	fewestNodes, mostNodes = 3, 6
	firstLSPs, mostLSPs    = 3, 4
	actingSteps            = 8
)

// generator makes one plan.
type generator struct {
	*rand.Rand
	lab
	plan         Plan
	named        int // the LSPs so far
	pceRestarted bool
}

// Generate returns the plan of a seed, which is always the same.
func Generate(seed uint64) Plan {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), plan: Plan{Seed: seed}}
	g.network()
	for range firstLSPs {
		g.LSPs = append(g.LSPs, g.lsp())
	}
	g.plan.Start, g.lab = g.State, newLab(g.State)
	g.steps()
	return g.plan
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

// between returns a whole number of units, from least to most.
func (g *generator) between(least, most, unit time.Duration) time.Duration {
	return least + unit*time.Duration(g.Int64N(int64((most-least)/unit)+1))
}

// network makes a tree that is mostly a chain, for long paths. It then adds a parallel link, and one or two anywhere.
func (g *generator) network() {
	nodes := []string{"a", "b", "c", "d", "e", "f"}[:fewestNodes+g.IntN(mostNodes-fewestNodes+1)]
	g.plan.Nodes = nodes
	for i := 1; i < len(nodes); i++ {
		g.join(pick(g, nodes[i-1], nodes[i-1], nodes[g.IntN(i)]), nodes[i])
	}
	twin := pick(g, g.Links...)
	g.join(twin.Ends[1], twin.Ends[0])
	for range 1 + g.IntN(2) {
		order := g.Perm(len(nodes))
		g.join(nodes[order[0]], nodes[order[1]])
	}
}

func (g *generator) join(a, b string) {
	name := fmt.Sprint("l", len(g.Links)+1)
	g.Links = append(g.Links, Link{Name: name, Ends: [2]string{a, b}, Lanes: [2]Lane{g.lane(), g.lane()}})
}

// lane keeps the jitter of a whole round trip below the time between two probes, so that probes stay in order.
func (g *generator) lane() Lane {
	l := Lane{Delay: g.between(0, time.Duration(pick(g, 0, 5, 5, 20, 20, 20, 80))*time.Millisecond, time.Microsecond)}
	if g.oneIn(20) {
		l.Rate = pick(g, 20*units.Mbit, 100*units.Mbit)
	}
	if g.oneIn(8) || l.Rate > 0 && g.oneIn(2) {
		l.Jitter = g.between(0, min(l.Delay, 4*time.Millisecond), time.Microsecond)
	}
	if g.oneIn(12) {
		l.Loss = g.share(1, 15)
	}
	return l
}

// share returns a whole percentage, from least to most.
func (g *generator) share(least, most int) units.Ratio {
	return units.Ratio(least+g.IntN(most-least+1)) / 100
}

func (g *generator) lsp() LSP {
	g.named++
	l := LSP{Name: fmt.Sprint("lsp", g.named), Dataplane: pick(g, te.SRMPLS, te.SRv6, te.MPLSTE), ByPCC: g.oneIn(2)}
	// The longer of two paths is taken, since most are short.
	for tries := 0; tries < 2 || l.Path == nil; tries++ {
		order := g.Perm(len(g.plan.Nodes))
		head, tail := g.plan.Nodes[order[0]], g.plan.Nodes[order[1]]
		if path := g.path(head, tail); len(path) > len(l.Path) {
			l.Head, l.Tail, l.Path = head, tail, path
		}
	}
	l.Measure = g.measure(l.Dataplane)
	return l
}

// path returns any path that has no loop and has a carrier on every link, or nil if there is none.
func (g *generator) path(head, tail string) []Hop {
	var paths [][]Hop
	var extend func(path []Hop, visited []string)
	extend = func(path []Hop, visited []string) {
		here := visited[len(visited)-1]
		if here == tail {
			paths = append(paths, slices.Clone(path))
			return
		}
		for i, link := range g.Links {
			from := slices.Index(link.Ends[:], here)
			if from >= 0 && link.Failure != Carrier && !slices.Contains(visited, link.Ends[1-from]) {
				extend(append(path, Hop{i, from}), append(visited, link.Ends[1-from]))
			}
		}
	}
	extend(nil, []string{head})
	if paths == nil {
		return nil
	}
	return pick(g, paths...)
}

// measure gives most features the same protocol and transmit interval, so that they share their probes.
func (g *generator) measure(dataplane te.Dataplane) (m Measure) {
	shared := g.probes(dataplane)
	for m == (Measure{}) {
		for _, f := range Features {
			probes := shared
			if g.oneIn(6) {
				probes = g.probes(dataplane)
			}
			if !g.oneIn(5) {
				m[f] = g.schedule(f, probes)
			}
		}
	}
	return m
}

// probes returns a schedule that has only its protocol and its transmit interval, which divides a second.
func (g *generator) probes(dataplane te.Dataplane) pm.Schedule {
	protocols := []pm.Protocol{pm.STAMP, pm.TWAMP, pm.MPLSPM}
	if dataplane == te.SRv6 {
		protocols = protocols[:2]
	}
	return pm.Schedule{Protocol: pick(g, protocols...), Transmit: time.Duration(pick(g, 100, 125, 200, 250)) * time.Millisecond}
}

func (g *generator) schedule(f pm.Feature, s pm.Schedule) pm.Schedule {
	s.Interval = time.Duration(pick(g, 1, 1, 1, 2)) * time.Second
	s.Report = pick(g, s.Interval, s.Interval, 2*time.Second)
	switch f {
	case pm.Delay:
		s.Modes = pm.Mode(1 + g.IntN(int(pm.AllModes)))
	case pm.Loss:
		s.Methods, s.Modes = pm.Inferred, pick(g, pm.OneWay, pm.TwoWay, pm.OneWay|pm.TwoWay, pm.Loopback)
		if s.Protocol != pm.TWAMP && s.Modes != pm.Loopback && !g.oneIn(3) {
			s.Methods = pm.Direct
		}
	case pm.Bandwidth:
		s.Protocol, s.Transmit = 0, 0
	case pm.Liveness:
		s.Modes, s.Report = pm.Loopback, 0
	}
	return s
}
