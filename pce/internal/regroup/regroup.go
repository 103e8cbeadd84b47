// Package regroup decides where an LSP goes that is in disjoint groups (RFC 8800)
// or in a co-routed pair (RFC 9059), and which of the other members make way for
// it. Place is a pure function: it changes nothing and sends nothing.
package regroup

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/assoc"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// LSP is a member of some groups. It has a Path, or is Movable, or both.
type LSP struct {
	Request cspf.Request // of one that is not Movable, only the ends are read
	Path    cspf.Path    // where it is, and would rather stay
	Booked  ted.Reservation
	Movable bool
	Groups  []pcep.Association // those for which assoc.BindsPaths holds
}

// Outcome is where an LSP is to go.
type Outcome struct {
	Path   cspf.Path
	Moves  bool // Path is not the one that it has
	Status map[assoc.Group]Status
}

// Status is what DISJOINTNESS-STATUS says of one member (RFC 8800, section 5.2).
type Status struct {
	Kind     te.Disjointness
	Shortest bool
}

// Place returns an outcome for each LSP, of which the first is the one to place.
//
// It moves as little as it can: no LSP, or else only the first, or else any that is
// movable. It takes the earliest of these that comes closest to what the groups ask.
// No LSP loses its path, so if a strict group or a pair cannot be honoured, the
// error is the first LSP's: a *cspf.NoPathError, or cspf.ErrBudget.
func Place(v *ted.View, lsps []LSP) ([]Outcome, error) {
	p := newProblem(lsps)
	var best *attempt
	var failure error
	for _, free := range p.choices() {
		a, err := p.try(v, free)
		switch {
		case err != nil:
			failure = err
		case a.missing == 0:
			return a.outcomes, nil
		case best == nil || a.missing < best.missing:
			best = a
		}
	}
	if best == nil {
		return nil, failure
	}
	return best.outcomes, nil
}

// problem is the LSPs with their groups in the terms of path computation.
type problem struct {
	lsps     []LSP
	groups   []cspf.Group
	names    []assoc.Group // of groups
	coRouted [][2]int
}

func newProblem(lsps []LSP) *problem {
	p := &problem{lsps: lsps}
	for i := range lsps {
		for k := range lsps[i].Groups {
			if a := &lsps[i].Groups[k]; a.Disjointness != nil {
				p.join(i, a)
			} else {
				p.pair(i, assoc.GroupOf(a))
			}
		}
	}
	return p
}

func (p *problem) join(lsp int, a *pcep.Association) {
	at := slices.Index(p.names, assoc.GroupOf(a))
	if at < 0 {
		at, p.names = len(p.names), append(p.names, assoc.GroupOf(a))
		p.groups = append(p.groups, cspf.Group{Kind: a.Disjointness.Kind, Relax: !a.Disjointness.Strict})
	}
	g := &p.groups[at]
	g.Members = append(g.Members, lsp)
	if a.Disjointness.Shortest {
		g.Shortest = append(g.Shortest, lsp)
	}
}

// pair gives an LSP the first earlier one of its group that leads back, and has no partner yet.
func (p *problem) pair(lsp int, group assoc.Group) {
	there := &p.lsps[lsp].Request
	for other := range lsp {
		back := &p.lsps[other]
		inGroup := slices.ContainsFunc(back.Groups, func(a pcep.Association) bool { return assoc.GroupOf(&a) == group })
		paired := slices.ContainsFunc(p.coRouted, func(pair [2]int) bool { return slices.Contains(pair[:], other) })
		if inGroup && !paired && back.Request.From == there.To && back.Request.To == there.From {
			p.coRouted = append(p.coRouted, [2]int{other, lsp})
			return
		}
	}
}

// choices lists the sets of LSPs that may move, from the smallest to the largest.
func (p *problem) choices() (choices [][]int) {
	var movable []int
	for i := range p.lsps {
		if p.lsps[i].Movable {
			movable = append(movable, i)
		}
	}
	if p.lsps[0].Path != nil {
		choices = append(choices, nil)
	}
	if p.lsps[0].Movable {
		choices = append(choices, []int{0})
	}
	if len(movable) > 0 && !slices.Equal(movable, []int{0}) {
		choices = append(choices, movable)
	}
	return choices
}

// attempt is paths for all the LSPs.
type attempt struct {
	outcomes []Outcome
	missing  int // counts what the groups ask of each member, and it lacks
}

// try searches for the paths of some LSPs, while the others stay.
func (p *problem) try(v *ted.View, free []int) (*attempt, error) {
	joint := cspf.Joint{Groups: p.groups, CoRouted: p.coRouted}
	for i := range p.lsps {
		l, request := &p.lsps[i], p.lsps[i].Request
		if slices.Contains(free, i) {
			v = v.Without(l.Booked)
		} else {
			request.Fixed = l.Path
		}
		joint.Requests = append(joint.Requests, request)
	}
	paths, errs := joint.FindAll(v)
	if paths == nil {
		return nil, errs[0]
	}
	a := &attempt{outcomes: make([]Outcome, len(paths))}
	results := make([]cspf.Result, len(paths))
	for i, path := range paths {
		results[i].Path = path
		a.outcomes[i] = Outcome{
			Path: path, Moves: !slices.Equal(path, p.lsps[i].Path), Status: map[assoc.Group]Status{},
		}
	}
	return a, cmp.Or(p.judgePairs(a), p.judgeGroups(v, a, joint, results))
}

// answersFor reports whether an attempt is to blame for what an LSP lacks.
func (a *attempt) answersFor(lsp int) bool { return lsp == 0 || a.outcomes[lsp].Moves }

// judgePairs is needed since a search takes two paths that both stay as they are.
func (p *problem) judgePairs(a *attempt) error {
	for _, pair := range p.coRouted {
		back := slices.Clone(a.outcomes[pair[1]].Path)
		slices.Reverse(back)
		if slices.EqualFunc(a.outcomes[pair[0]].Path, back, func(x, y *topologies.Port) bool { return x.Peer == y }) {
			continue
		}
		if a.answersFor(pair[0]) || a.answersFor(pair[1]) {
			return p.noPath(cspf.CoRouted)
		}
		a.missing++
	}
	return nil
}

// judgeGroups gives each member its status, and counts what is missing.
func (p *problem) judgeGroups(v *ted.View, a *attempt, joint cspf.Joint, results []cspf.Result) error {
	for at, g := range p.groups {
		for _, member := range g.Members {
			var status Status
			status.Kind, status.Shortest = joint.Status(v, results, at, member)
			a.outcomes[member].Status[p.names[at]] = status
			lacking := lacks(v, joint, results, g, member)
			if lacking != 0 && !g.Relax && a.answersFor(member) {
				return p.noPath(cspf.Diversity)
			}
			a.missing += bits.OnesCount8(uint8(lacking))
		}
	}
	return nil
}

// lacks returns the kinds of disjointness that a member is owed and does not have. Every kind implies
// link disjointness. Members with the P flag owe each other none (RFC 8800, section 5.5).
func lacks(v *ted.View, joint cspf.Joint, results []cspf.Result, g cspf.Group, member int) te.Disjointness {
	if g.Kind == 0 {
		return 0
	}
	owed := cspf.Group{Members: slices.Clone(g.Members), Kind: g.Kind | te.LinkDisjoint}
	if slices.Contains(g.Shortest, member) {
		owed.Members = slices.DeleteFunc(owed.Members, func(m int) bool { return slices.Contains(g.Shortest, m) })
	}
	joint.Groups = []cspf.Group{owed}
	achieved, _ := joint.Status(v, results, 0, member)
	return owed.Kind &^ achieved
}

func (p *problem) noPath(failed cspf.Constraint) error {
	r := &p.lsps[0].Request
	return &cspf.NoPathError{From: r.From, To: r.To, Failed: []cspf.Constraint{failed}}
}
