package rules

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

var (
	notDiverse  = must("rfc5440/7.13.2/diversity", "The paths of a diverse set share no link, no node between their ends, or no SRLG.")
	notDisjoint = must("rfc8800/5.6/strict", "The paths that a PCE gives to LSPs that it knows to be in a strict disjoint group are disjoint.")
)

// shared names what two paths have in common though they are to be disjoint, or returns "". Their ends do not count.
func shared(kind te.Disjointness, a, b []*topologies.Port) string {
	for i, ours := range a {
		for j, theirs := range b {
			srlg := slices.IndexFunc(ours.Link.SRLGs(), func(srlg te.SRLG) bool { return slices.Contains(theirs.Link.SRLGs(), srlg) })
			switch {
			case kind&te.LinkDisjoint != 0 && ours.Link == theirs.Link:
				return "the link " + ours.Link.Name
			case kind&te.NodeDisjoint != 0 && i > 0 && j > 0 && ours.Node == theirs.Node:
				return "the node " + ours.Node.Name
			case kind&te.SRLGDisjoint != 0 && srlg >= 0:
				return fmt.Sprint("SRLG ", ours.Link.SRLGs()[srlg])
			}
		}
	}
	return ""
}

// placement is the path of one member of a set or a group.
type placement struct {
	ports    []*topologies.Port
	shortest bool // it has the P flag, and need not keep clear of another that has (RFC 8800, section 5.5)
}

func (p placement) shares(kind te.Disjointness, other placement) string {
	if p.shortest && other.shortest {
		return ""
	}
	return shared(kind, p.ports, other.ports)
}

// diverseSet is an SVEC, or the requests of one PCReq in one strict group, with the paths so far.
type diverseSet struct {
	rule  *Rule
	kind  te.Disjointness
	paths []placement
}

func (p paths) judgeDiversity(path placement, sets []*diverseSet) {
	for _, set := range sets {
		for _, earlier := range set.paths {
			if what := path.shares(set.kind, earlier); what != "" {
				p.blame(set.rule, "two paths share %s", what)
				break
			}
		}
		set.paths = append(set.paths[max(0, len(set.paths)+1-maxMembers):], path)
	}
}

// Placements holds the paths that PCEs have given to the LSPs of strict disjoint
// groups, which may be of several sessions. Its zero value is empty. It is safe for concurrent use.
type Placements struct {
	mu     sync.Mutex
	groups map[strictGroup][]*placed
}

type strictGroup struct {
	pce string
	pcep.AssociationGroup
}

// placed is an LSP that is up on the path that its PCE last gave it. It never changes.
type placed struct {
	placement // as it was when the path was given
	ero       pcep.Route
	group     strictGroup
	kind      te.Disjointness
	name      string
	since     time.Time
}

// present returns the path that the IGP makes of the route now. It has no ports if the route is broken.
func (p *placed) present(network *netstate.Network) placement {
	segments, _ := p.ero.Segments() // it has been followed before
	route, _ := network.Resolve(p.ports[0].Node, p.ports[len(p.ports)-1].Peer.Node, segments)
	return placement{route.Ports, p.shortest}
}

func (all *Placements) add(p *placed) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.groups == nil {
		all.groups = map[strictGroup][]*placed{}
	}
	if len(all.groups[p.group]) < maxMembers {
		all.groups[p.group] = append(all.groups[p.group], p)
	}
}

func (all *Placements) remove(p *placed) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if rest := slices.DeleteFunc(all.groups[p.group], func(other *placed) bool { return other == p }); len(rest) > 0 {
		all.groups[p.group] = rest
	} else {
		delete(all.groups, p.group)
	}
}

// conflict returns a member that was placed before p and shares something with it, or nil.
// A PCE may or may not know which links are down, so they must do so both as given and at present.
func (all *Placements) conflict(p *placed, network *netstate.Network) (other *placed, what string) {
	all.mu.Lock()
	defer all.mu.Unlock()
	members := all.groups[p.group]
	for _, other := range members[:max(0, slices.Index(members, p))] {
		kind := p.kind & other.kind
		if p.shares(kind, other.placement) == "" {
			continue
		}
		if what := p.present(network).shares(kind, other.present(network)); what != "" {
			return other, what
		}
	}
	return nil, ""
}

// rearranging is how long a PCE may take to move the other LSPs of a group out of the way of one.
const rearranging = 3 * time.Second

// disjoint holds the rule about the paths of a strict group in stateful messages.
type disjoint struct{ turn }

// strictness is what a strict disjoint group asks of one LSP. Its zero value stands for no such group.
type strictness struct {
	group    pcep.AssociationGroup
	kind     te.Disjointness
	shortest bool
}

// statedStrictness returns what the associations of an update or an initiation ask.
func statedStrictness(associations []pcep.Association) strictness {
	for i := range associations {
		if a := &associations[i]; !a.Remove && a.Disjointness != nil && a.Disjointness.Strict {
			return strictness{a.AssociationGroup, a.Disjointness.Kind, a.Disjointness.Shortest}
		}
	}
	return strictness{}
}

func (l *lsp) reportedStrictness() strictness {
	for _, m := range l.groups {
		if m.disjointness.Strict {
			return strictness{m.group, m.disjointness.Kind, m.disjointness.Shortest}
		}
	}
	return strictness{}
}

// knownStrictness returns what the PCE must know to be asked of an LSP that it updates.
func (d disjoint) knownStrictness(l *lsp, u *pcep.Update) strictness {
	stated := statedStrictness(u.Associations)
	if stated == (strictness{}) && (l.strictSince.Equal(l.appeared) || d.hasHeard(l.strictSince)) {
		return l.strict
	}
	return stated
}

// noteReport takes a report that has been stored.
func (d disjoint) noteReport(l *lsp) {
	if reported := l.reportedStrictness(); reported != l.strict {
		d.unplace(l)
		if l.given.under == l.strict {
			l.given.under = strictness{}
		}
		l.strict, l.strictSince = reported, d.now
	}
	isBound := l.strict != strictness{} && l.given.under == l.strict
	if !isBound || d.ended || !l.exists() || !l.delegated || !speaker.IsUp(l.state) || len(l.given.ports) == 0 || l.given.ero != l.ero {
		d.unplace(l)
		return
	}
	if l.placed != nil {
		return
	}
	l.placed = &placed{placement{l.given.ports, l.strict.shortest}, l.ero, strictGroup{d.PCE, l.strict.group}, l.strict.kind, l.name, d.now}
	d.Placements.add(l.placed)
	if other, _ := d.Placements.conflict(l.placed, d.Network); other != nil {
		d.unchecked[l] = true
		d.ends[pcep.PCE].owes(d.now.Add(rearranging))
	}
}

func (s *session) unplace(l *lsp) {
	if l.placed != nil {
		s.Placements.remove(l.placed)
		l.placed = nil
		delete(s.unchecked, l)
	}
}

// judgeSettled blames the PCE for each path that has been in conflict for too long.
func (d disjoint) judgeSettled() {
	for _, l := range slices.SortedFunc(maps.Keys(d.unchecked), func(a, b *lsp) int { return cmp.Compare(a.name, b.name) }) {
		if !d.isLate(l.placed.since.Add(rearranging)) {
			continue
		}
		delete(d.unchecked, l)
		if other, what := d.Placements.conflict(l.placed, d.Network); other != nil {
			d.about(l.name).late(notDisjoint, "in group %d it shares %s with %.100q", l.placed.group.ID, what, other.name)
		}
	}
}
