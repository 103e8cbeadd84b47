// Package lspdb is the LSP state database of one PCEP session (RFC 8231,
// section 5.6). It sends nothing and has no lock: its peer's lock guards it.
//
// LSPs are keyed by PLSP-ID. A symbolic name should stand for one LSP (section
// 7.3.2), but a faulty PCC can use one twice, so nothing is stored under a name.
package lspdb

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// MaxMemory is what one peer's LSPs may take: about 150,000 ordinary ones (RFC 8231, section 6.1).
const MaxMemory = 256 << 20

// ErrFull says that the peer's LSPs have passed MaxMemory.
var ErrFull = fmt.Errorf("the peer's LSPs take more than %d MiB", MaxMemory>>20)

// DB holds the LSPs that one PCC has reported.
type DB struct {
	ted   *ted.DB
	codec *pcep.Codec
	node  *topologies.Node // the PCC; nil if it is not in the topology

	byID   map[pcep.PLSPID]*LSP
	memory int

	// The index of names is in two parts, since a slice for every LSP would take much memory.
	byName    map[string]*LSP   // the oldest LSP of each name
	namesakes map[string][]*LSP // any later ones, oldest first
}

// New returns an empty database, which books its LSPs' bandwidth in links.
func New(links *ted.DB, codec *pcep.Codec, node *topologies.Node) *DB {
	return &DB{
		ted:       links,
		codec:     codec,
		node:      node,
		byID:      map[pcep.PLSPID]*LSP{},
		byName:    map[string]*LSP{},
		namesakes: map[string][]*LSP{},
	}
}

// Len counts the LSPs.
func (db *DB) Len() int { return len(db.byID) }

// Get returns the LSP with a PLSP-ID, or nil.
func (db *DB) Get(id pcep.PLSPID) *LSP { return db.byID[id] }

// Named returns the LSPs with a symbolic name, oldest first.
func (db *DB) Named(name string) []*LSP {
	oldest := db.byName[name]
	if oldest == nil {
		return nil
	}
	return append([]*LSP{oldest}, db.namesakes[name]...)
}

// All returns the LSPs in the order of their PLSP-IDs.
func (db *DB) All() []*LSP {
	return slices.SortedFunc(maps.Values(db.byID), func(a, b *LSP) int { return cmp.Compare(a.ID, b.ID) })
}

// NameOf returns the name of a report's LSP, which only the first report has to carry.
func (db *DB) NameOf(r *pcep.Report) string {
	switch l := db.byID[r.LSP.ID]; {
	case l != nil:
		return l.Name
	case r.LSP.Name != "":
		return r.LSP.Name
	}
	return fmt.Sprint("#", r.LSP.ID)
}

// Add makes the entry for an LSP's first report, which the caller then gives to Apply.
func (db *DB) Add(r *pcep.Report) *LSP {
	l := &LSP{ID: r.LSP.ID, Name: db.NameOf(r), Head: db.node}
	// A PCC also reports the LSP that leads back to it in a bidirectional pair (RFC 9059, section 5.5).
	isPaired := func(a pcep.Association) bool { return a.Type.IsBidirectional() }
	if l.Head == nil || slices.ContainsFunc(r.Associations, isPaired) {
		l.Head = cmp.Or(db.ted.View().Topology.NodeAt(r.LSP.Identifiers.Source), l.Head)
	}
	db.byID[l.ID] = l
	if db.byName[l.Name] == nil {
		db.byName[l.Name] = l
	} else {
		db.namesakes[l.Name] = append(db.namesakes[l.Name], l)
	}
	return l
}

// Remove forgets an LSP, and gives back its bandwidth, its slot and its memory.
func (db *DB) Remove(l *LSP) {
	delete(db.byID, l.ID)
	db.removeName(l)
	db.memory -= int(l.memory)
	db.ted.Reserve(l.Booked, ted.Reservation{})
	l.Slot.Release()
}

// removeName takes an LSP out of the index of names.
func (db *DB) removeName(l *LSP) {
	others := slices.DeleteFunc(db.Named(l.Name), func(other *LSP) bool { return other == l })
	delete(db.byName, l.Name)
	delete(db.namesakes, l.Name)
	if len(others) > 0 {
		db.byName[l.Name] = others[0]
	}
	if len(others) > 1 {
		db.namesakes[l.Name] = others[1:]
	}
}

// Clear removes every LSP, at the end of the session (RFC 8231, section 5.6).
func (db *DB) Clear() {
	// The index goes first, so that many LSPs of one name are not searched for one by one.
	clear(db.byName)
	clear(db.namesakes)
	for _, l := range db.byID {
		db.Remove(l)
	}
}

// Book has the TED hold an LSP's bandwidth along its path, unless the LSP is down.
// Each of several segment lists holds all of it, since it may be the last one that works.
func (db *DB) Book(l *LSP) {
	var next ted.Reservation
	if bandwidth := max(l.Attributes.Bandwidth, l.Signalled); bandwidth != 0 && l.State != pcep.LSPDown {
		next = ted.Reservation{Path: l.Ports(), Bandwidth: bandwidth}
	}
	if next.Bandwidth != l.Booked.Bandwidth || !slices.Equal(next.Path, l.Booked.Path) {
		db.ted.Reserve(l.Booked, next)
		l.Booked = next
	}
}

// Charge estimates an LSP's memory anew, from the size of its reports. Its only error is ErrFull.
func (db *DB) Charge(l *LSP) error {
	const perHop = 16
	report := pcep.Report{LSP: pcep.LSP{Name: l.Name}, ERO: l.ERO, RRO: l.RRO, Attributes: l.Attributes}
	report.Associations = slices.Concat(report.Associations, l.Refused)
	hops := len(l.Path)
	for i := range l.Lists {
		report.Lists = append(report.Lists, pcep.SegmentList{ERO: l.Lists[i].ERO, RRO: l.Lists[i].RRO})
		hops += len(l.Lists[i].Path)
	}
	memory := db.memoryOf(&report) + perHop*hops + l.SLO.memory()
	instances := l.instances.Stored()
	for _, r := range instances {
		memory += db.memoryOf(r)
	}
	db.memory += memory - int(l.memory)
	l.memory, l.chargedInstances = int32(memory), instances != nil
	if db.memory > MaxMemory {
		return ErrFull
	}
	return nil
}

// memoryOf estimates what it takes to hold a report. One that is too long to encode is charged as the longest.
func (db *DB) memoryOf(r *pcep.Report) int {
	const fixed, perPart, perByte, longestMessage = 1024, 512, 4, 1 << 16
	wire, _ := db.codec.Append(nil, &pcep.PCRpt{Reports: []pcep.Report{*r}})
	return fixed + perPart*(len(r.Lists)+len(r.Associations)) + perByte*cmp.Or(len(wire), longestMessage)
}
