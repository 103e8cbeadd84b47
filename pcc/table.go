package pcc

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/pcep"
)

// maxLSPs bounds what a PCE can make a head-end hold. It is also the highest Tunnel ID.
const maxLSPs = 1<<16 - 1

var errFull = fmt.Errorf("the node already has its limit of %d LSPs", maxLSPs)

// lspTable holds a node's LSPs.
type lspTable struct {
	byID   map[pcep.PLSPID]*lsp
	byName map[string]*lsp
	lastID pcep.PLSPID
}

func newLSPTable() lspTable {
	return lspTable{byID: map[pcep.PLSPID]*lsp{}, byName: map[string]*lsp{}}
}

// nextID returns the PLSP-ID for a new LSP, or 0 if the table is full. Numbers
// are used in turn, so that a late message cannot reach the wrong LSP.
func (t *lspTable) nextID() pcep.PLSPID {
	if len(t.byID) == maxLSPs {
		return 0
	}
	id := t.lastID%maxLSPs + 1
	for t.byID[id] != nil {
		id = id%maxLSPs + 1
	}
	return id
}

// add enters an LSP that has its PLSP-ID from nextID.
func (t *lspTable) add(l *lsp) {
	t.lastID = l.id
	t.byID[l.id] = l
	t.byName[l.name] = l
}

func (t *lspTable) remove(l *lsp) {
	delete(t.byID, l.id)
	delete(t.byName, l.name)
}

// all returns the LSPs in the order of their PLSP-IDs, in a new slice.
func (t *lspTable) all() []*lsp {
	return slices.SortedFunc(maps.Values(t.byID), func(a, b *lsp) int { return cmp.Compare(a.id, b.id) })
}
