package assoc

import (
	"cmp"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// LSP is what the other members of its groups need to know of an LSP.
type LSP struct {
	Peer string
	ID   pcep.PLSPID

	Head, Tail  *topologies.Node // nil if not in the topology
	Identifiers pcep.Identifiers
	Dataplane   te.Dataplane
	Color       *te.Color          // its COLOR TLV, or nil
	Ports       []*topologies.Port // those that its traffic may leave through
}

// Is reports whether both stand for the same LSP of the same session.
func (l *LSP) Is(other *LSP) bool { return l.Peer == other.Peer && l.ID == other.ID }

// Member is an LSP in a group, with the object that it joined by.
type Member struct {
	LSP
	Association pcep.Association
}

// key keeps the SR Policies and protection groups of each head-end apart, whatever source they give.
type key struct {
	Group
	peer string
}

func keyOf(peer string, a *pcep.Association) key {
	if a.Type == pcep.Disjoint || a.Type.IsBidirectional() {
		peer = ""
	}
	return key{GroupOf(a), peer}
}

type seat struct {
	peer string
	id   pcep.PLSPID
}

// Table holds the groups of all sessions. It is safe for concurrent use, and its zero value is empty.
type Table struct {
	mu      sync.Mutex
	members map[key][]Member // by peer, then by PLSP-ID
	seats   map[seat][]key
	moving  map[key]int // the unanswered requests about a group's members
}

// Members returns the LSPs in the group that a peer's object names.
func (t *Table) Members(peer string, a *pcep.Association) []Member {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.members[keyOf(peer, a)])
}

// Check returns why an LSP cannot be in a group, or nil.
func (t *Table) Check(l LSP, a *pcep.Association) *Fault {
	t.mu.Lock()
	defer t.mu.Unlock()
	return check(&Member{l, *a}, t.members[keyOf(l.Peer, a)])
}

// CheckAmong is Check for a group that has these members, whether or not they have been reported.
func CheckAmong(m *Member, members []Member) *Fault { return check(m, members) }

// Set makes an LSP a member of exactly these groups, each of which is named once.
func (t *Table) Set(l LSP, joined []pcep.Association) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.set(&l, joined)
}

func (t *Table) set(l *LSP, joined []pcep.Association) {
	s := seat{l.Peer, l.ID}
	for _, k := range t.seats[s] {
		at, _ := search(t.members[k], l)
		t.members[k] = slices.Delete(t.members[k], at, at+1)
		if len(t.members[k]) == 0 {
			delete(t.members, k)
		}
	}
	delete(t.seats, s)
	if t.members == nil {
		t.members, t.seats = map[key][]Member{}, map[seat][]key{}
	}
	for i := range joined {
		k := keyOf(l.Peer, &joined[i])
		at, _ := search(t.members[k], l)
		t.members[k] = slices.Insert(t.members[k], at, Member{*l, joined[i]})
		t.seats[s] = append(t.seats[s], k)
	}
}

func search(members []Member, l *LSP) (int, bool) {
	return slices.BinarySearchFunc(members, l, func(m Member, l *LSP) int {
		return cmp.Or(cmp.Compare(m.Peer, l.Peer), cmp.Compare(m.ID, l.ID))
	})
}

// BeginMove notes that a member of groups has been sent a path, and has yet to report it. EndMove undoes that.
func (t *Table) BeginMove(groups []pcep.Association) { t.countMoves(groups, +1) }

// EndMove notes that a request which was given to BeginMove has ended.
func (t *Table) EndMove(groups []pcep.Association) { t.countMoves(groups, -1) }

func (t *Table) countMoves(groups []pcep.Association, change int) {
	if len(groups) == 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.moving == nil {
		t.moving = map[key]int{}
	}
	for i := range groups {
		k := keyOf("", &groups[i])
		t.moving[k] += change
		if t.moving[k] == 0 {
			delete(t.moving, k)
		}
	}
}

// IsMoving reports whether the path of some member of a group is about to change.
func (t *Table) IsMoving(a *pcep.Association) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.moving[keyOf("", a)] > 0
}
