package plan

import (
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// steps starts traffic where it will be measured, and then takes steps at random.
// A function that finds nothing to act on adds no step.
func (g *generator) steps() {
	for _, lsp := range g.plan.Start.LSPs {
		if lsp.Measure[pm.Loss].Methods == pm.Direct || lsp.Measure[pm.Bandwidth] != (pm.Schedule{}) && g.oneIn(3) {
			g.load(lsp.Name, g.rate())
			g.wait(0, 300*time.Millisecond)
		}
	}
	g.wait(2*time.Second, 3*time.Second)
	for end := len(g.plan.Steps) + 2*actingSteps; len(g.plan.Steps) < end; {
		before := len(g.plan.Steps)
		if !g.oneIn(2) || !g.mend() {
			pick(g, g.impair, g.lose, g.cut, g.duplicate, g.fail, g.traffic,
				g.move, g.remeasure, g.create, g.delete, g.restartPCC, g.restartPCE)()
		}
		if len(g.plan.Steps) == before {
			continue
		}
		switch {
		case g.plan.Steps[before].Speaker == PCE: // The PCCs call again after one second and after three.
			g.wait(4*time.Second, 5*time.Second)
		case g.oneIn(6): // Unanswered probes are given up after five seconds.
			g.wait(6*time.Second, 8*time.Second)
		default:
			g.wait(time.Second, 5*time.Second)
		}
	}
}

func (g *generator) add(action Action, format string, args ...any) {
	g.plan.Steps = append(g.plan.Steps, Step{Action: action, Value: fmt.Sprintf(format, args...), After: g.clone()})
}

func (g *generator) wait(least, most time.Duration) {
	g.add(Wait, "%dms", g.between(least+time.Millisecond, most, time.Millisecond).Milliseconds())
}

// usedLane returns one direction of a link that an LSP takes.
func (g *generator) usedLane() Hop {
	return Hop{pick(g, pick(g, g.LSPs...).Path...).Link, g.IntN(2)}
}

func (g *generator) laneAt(at Hop) *Lane { return &g.Links[at.Link].Lanes[at.From] }

// changed adds the step that gives a lane the impairment which it now has in the state.
func (g *generator) changed(at Hop) {
	direction := [2]string{"forward", "reverse"}[at.From]
	g.add(Impair, "{link: %s, direction: %s, %s}", g.Links[at.Link].Name, direction, g.laneAt(at).keys())
}

func (g *generator) impair() {
	at := g.usedLane()
	*g.laneAt(at) = g.lane()
	if g.oneIn(3) {
		*g.laneAt(Hop{at.Link, 1 - at.From}) = *g.laneAt(at)
		g.add(Impair, "{link: %s, %s}", g.Links[at.Link].Name, g.laneAt(at).keys())
		return
	}
	g.changed(at)
}

func (g *generator) lose() {
	at := g.usedLane()
	g.laneAt(at).Loss = pick(g, g.share(5, 30), g.share(5, 30), g.share(30, 90))
	g.changed(at)
}

// cut is an outage of one direction. A duplicate would outlive the loss.
func (g *generator) cut() {
	at := g.usedLane()
	g.laneAt(at).Loss, g.laneAt(at).Duplicate = 1, 0
	g.changed(at)
}

// duplicate leaves out the lanes with a rate, where Linux cannot do all as it is stated.
func (g *generator) duplicate() {
	if at := g.usedLane(); g.laneAt(at).Rate == 0 {
		g.laneAt(at).Duplicate = g.share(5, 50)
		g.changed(at)
	}
}

// fail takes the carrier from at most one link at a time, so that some path is always left for a new LSP.
func (g *generator) fail() {
	link := &g.Links[g.usedLane().Link]
	if link.Failure != "" {
		return
	}
	link.Failure = Silent
	if g.hasEveryCarrier() && g.oneIn(2) {
		link.Failure = Carrier
	}
	g.add(Fail, "{link: %s, mode: %s}", link.Name, link.Failure)
}

func (g *generator) hasEveryCarrier() bool {
	return !slices.ContainsFunc(g.Links, func(l Link) bool { return l.Failure == Carrier })
}

// mend ends a failure, heavy loss or duplication, and reports whether there was any.
func (g *generator) mend() bool {
	for _, i := range g.Perm(len(g.Links)) {
		link := &g.Links[i]
		if link.Failure != "" {
			link.Failure = ""
			g.add(Restore, "{link: %s}", link.Name)
			return true
		}
		for from := range link.Lanes {
			if lane := &link.Lanes[from]; lane.Loss > 0.3 || lane.Duplicate > 0 {
				lane.Loss, lane.Duplicate = pick(g, 0, g.share(5, 30)), 0
				g.changed(Hop{i, from})
				return true
			}
		}
	}
	return false
}

// known returns an LSP that its initiator knows, unless the choice falls on one that a restarted PCE has forgotten.
func (g *generator) known() (lsp LSP, ok bool) {
	lsp = pick(g, g.LSPs...)
	return lsp, find(g.defined, lsp.Name) >= 0
}

func (g *generator) rate() units.Rate {
	return pick[units.Rate](g, 10, 10, 16, 16, 25, 25, 32, 300, 1000) * units.Kbit
}

func (g *generator) traffic() {
	switch lsp, ok := g.known(); {
	case ok && lsp.Traffic > 0 && g.oneIn(2):
		g.load(lsp.Name, 0)
	case ok:
		if rate := g.rate(); rate != lsp.Traffic {
			g.load(lsp.Name, rate)
		}
	}
}

func (g *generator) load(name string, rate units.Rate) {
	g.LSPs[find(g.LSPs, name)].Traffic = rate
	g.add(Traffic, "{lsp: %s, rate: %v}", name, rate)
}

func (g *generator) move() {
	lsp, ok := g.known()
	if path := g.path(lsp.Head, lsp.Tail); ok && path != nil && !slices.Equal(path, lsp.Path) {
		lsp.Path = path
		g.update(lsp)
	}
}

// remeasure changes some features, and leaves the others to carry on.
func (g *generator) remeasure() {
	lsp, ok := g.known()
	if !ok || slices.ContainsFunc(lsp.Path, func(h Hop) bool { return g.Links[h.Link].Failure == Carrier }) {
		return
	}
	next := g.measure(lsp.Dataplane)
	for _, f := range Features {
		lsp.Measure[f] = pick(g, lsp.Measure[f], next[f])
	}
	g.update(lsp)
}

// update states the path and the measurements, since after a restart the initiator may know others than those in use.
func (g *generator) update(lsp LSP) {
	g.define(lsp)
	g.add(Update, "{lsp: %s, %s}", lsp.Name, lsp.changeableKeys(g.Links))
}

func (g *generator) create() {
	if len(g.LSPs) < mostLSPs {
		lsp := g.lsp()
		g.define(lsp)
		g.add(Create, "%s", lsp.yaml(g.Links))
	}
}

// delete leaves two of the topology's LSPs, which no restart takes away.
func (g *generator) delete() {
	intact := !slices.ContainsFunc(g.configured, func(l LSP) bool { return find(g.LSPs, l.Name) < 0 })
	if lsp, ok := g.known(); ok && (intact || find(g.configured, lsp.Name) < 0) {
		g.remove(lsp.Name)
		g.add(Delete, "{lsp: %s}", lsp.Name)
	}
}

func (g *generator) restartPCC() { g.stop(pick(g, g.LSPs...).Head) }

// restartPCE acts once in a plan, since a PCC waits longer and longer after short sessions.
func (g *generator) restartPCE() {
	if !g.pceRestarted {
		g.pceRestarted = g.stop(PCE)
	}
}

// stop restarts a speaker and returns true, unless a link has no carrier: no LSP can be set up over such a link.
func (g *generator) stop(speaker string) bool {
	if !g.hasEveryCarrier() {
		return false
	}
	g.restart(speaker)
	g.add(Restart, "{speaker: %s, down: %dms}", speaker, g.between(0, 2*time.Second, time.Millisecond).Milliseconds())
	g.plan.Steps[len(g.plan.Steps)-1].Speaker = speaker
	return true
}
