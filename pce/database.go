package pce

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxPeerMemory is what one peer's LSPs may take: about 150,000 ordinary ones (RFC 8231, section 6.1).
const maxPeerMemory = 256 << 20

// lsp is the latest that a PCC reported of one LSP. It is guarded by its peer's lock.
type lsp struct {
	id         pcep.PLSPID
	instance   uint16 // the LSP ID of its LSP-IDENTIFIERS
	name       string
	dataplane  te.Dataplane
	state      pcep.LSPState
	failure    pcep.LSPError
	delegated  bool
	disabled   bool // the PCC took it down on purpose
	ero, rro   pcep.Route
	attributes pcep.Attributes

	head, tail *topologies.Node // nil if not in the topology
	path       cspf.Path        // nil if it has none, or none that fits the topology
	booked     ted.Reservation
	memory     int // its share of maxPeerMemory

	latest pm.Report // for each feature, the last measurement on this path
	slo    *sloWatch // nil without a precision constraint

	intent    *topologies.LSP // what the PCE asked for; nil if the PCC decides
	overLimit bool            // its measurements are beyond MaxMeasuredLSPs
	recheck   bool            // its measurement attributes may not be those that are wanted

	nextMove time.Time   // when the hold-down ends
	nextTry  time.Time   // when the closed loop may search again
	reminder *time.Timer // set for then, if it has to move
}

// database holds the LSPs of one session.
type database struct {
	byID   map[pcep.PLSPID]*lsp
	byName map[string]*lsp
	slots  map[string]bool // the LSPs that count toward MaxMeasuredLSPs
	memory int
}

func newDatabase() database {
	return database{byID: map[pcep.PLSPID]*lsp{}, byName: map[string]*lsp{}, slots: map[string]bool{}}
}

func (db *database) inOrder() []*lsp {
	return slices.SortedFunc(maps.Values(db.byID), func(a, b *lsp) int { return cmp.Compare(a.id, b.id) })
}

// charge estimates an LSP's memory from the size of its report, and reports whether the peer is within its limit.
func (p *peer) charge(l *lsp) bool {
	const fixed, perByte, perHop = 1024, 4, 16
	state := pcep.Report{LSP: pcep.LSP{Name: l.name}, ERO: l.ero, RRO: l.rro, Attributes: l.attributes}
	wire, _ := p.server.codec.Append(nil, &pcep.PCRpt{Reports: []pcep.Report{state}}) // one too long is charged as the longest
	memory := fixed + perByte*cmp.Or(len(wire), 1<<16) + perHop*len(l.path) + l.slo.memory()
	p.db.memory += memory - l.memory
	l.memory = memory
	return p.db.memory <= maxPeerMemory
}

// book has the TED hold an LSP's bandwidth along its path, unless it is down.
func (p *peer) book(l *lsp) {
	next := ted.Reservation{Path: l.path, Bandwidth: l.attributes.Bandwidth}
	if l.state == pcep.LSPDown {
		next = ted.Reservation{}
	}
	if next.Bandwidth != l.booked.Bandwidth || !slices.Equal(next.Path, l.booked.Path) {
		p.server.ted.Reserve(l.booked, next)
		l.booked = next
	}
}

func (p *peer) drop(l *lsp) {
	delete(p.db.byID, l.id)
	if p.db.byName[l.name] == l {
		delete(p.db.byName, l.name)
	}
	p.db.memory -= l.memory
	p.server.ted.Reserve(l.booked, ted.Reservation{})
	p.releaseSlot(l.name)
	p.chores.forget(l.name)
	p.chores.unqueue(l.name)
	if l.reminder != nil {
		l.reminder.Stop()
	}
}
