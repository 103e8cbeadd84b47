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
	byName map[string][]*LSP // an index, oldest first
	memory int
}

// New returns an empty database, which books its LSPs' bandwidth in links.
func New(links *ted.DB, codec *pcep.Codec, node *topologies.Node) *DB {
	return &DB{ted: links, codec: codec, node: node, byID: map[pcep.PLSPID]*LSP{}, byName: map[string][]*LSP{}}
}

// Len counts the LSPs.
func (db *DB) Len() int { return len(db.byID) }

// Get returns the LSP with a PLSP-ID, or nil.
func (db *DB) Get(id pcep.PLSPID) *LSP { return db.byID[id] }

// Named returns the LSPs with a symbolic name, oldest first. The caller must not change the slice.
func (db *DB) Named(name string) []*LSP { return db.byName[name] }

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
	if l.Head == nil {
		l.Head = db.ted.View().Topology.NodeAt(r.LSP.Identifiers.Source)
	}
	db.byID[l.ID] = l
	db.byName[l.Name] = append(db.byName[l.Name], l)
	return l
}

// Remove forgets an LSP, and gives back its bandwidth, its slot and its memory.
func (db *DB) Remove(l *LSP) {
	delete(db.byID, l.ID)
	db.byName[l.Name] = slices.DeleteFunc(db.byName[l.Name], func(other *LSP) bool { return other == l })
	if len(db.byName[l.Name]) == 0 {
		delete(db.byName, l.Name)
	}
	db.memory -= l.memory
	db.ted.Reserve(l.Booked, ted.Reservation{})
	l.Slot.Release()
}

// Clear removes every LSP, at the end of the session (RFC 8231, section 5.6).
func (db *DB) Clear() {
	clear(db.byName) // first, so that many LSPs of one name are not searched for one by one
	for _, l := range db.byID {
		db.Remove(l)
	}
}

// Book has the TED hold an LSP's bandwidth along its path, unless the LSP is down.
func (db *DB) Book(l *LSP) {
	next := ted.Reservation{Path: l.Path, Bandwidth: l.Attributes.Bandwidth}
	if l.State == pcep.LSPDown {
		next = ted.Reservation{}
	}
	if next.Bandwidth != l.Booked.Bandwidth || !slices.Equal(next.Path, l.Booked.Path) {
		db.ted.Reserve(l.Booked, next)
		l.Booked = next
	}
}

// Charge estimates an LSP's memory anew, from the size of its report. Its only error is ErrFull.
func (db *DB) Charge(l *LSP) error {
	const fixed, perByte, perHop, longestMessage = 1024, 4, 16, 1 << 16
	report := pcep.Report{LSP: pcep.LSP{Name: l.Name}, ERO: l.ERO, RRO: l.RRO, Attributes: l.Attributes}
	// A report that is too long to encode is charged as the longest.
	wire, _ := db.codec.Append(nil, &pcep.PCRpt{Reports: []pcep.Report{report}})
	memory := fixed + perByte*cmp.Or(len(wire), longestMessage) + perHop*len(l.Path) + l.SLO.memory()
	db.memory += memory - l.memory
	l.memory = memory
	if db.memory > MaxMemory {
		return ErrFull
	}
	return nil
}
