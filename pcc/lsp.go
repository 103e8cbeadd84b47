package pcc

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/alarm"
	"github.com/pceplab/pceplab/internal/speaker/timer"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// lsp is one LSP that starts at this node.
type lsp struct {
	id        pcep.PLSPID
	name      string
	dataplane te.Dataplane
	tail      *topologies.Node
	own       *topologies.LSP // as the operator defined it; nil if a PCE initiated it
	policy    topologies.LocalPolicy

	parameters
	provisioned pm.Config // the features that were set over gNMI, which a PCE cannot change
	rro         pcep.Route
	path        measure.Path

	delegated    bool         // to the PCE, though isDelegated makes an exception
	stateTimeout *timer.Timer // runs while no PCE has control

	meter   meter // nil unless it is being measured
	errored bool  // it should be measured, and cannot be
	counted bool  // toward max-measured-lsps

	admission *admission // nil once the LSP has been let in, or if its policy does not judge it
	alarms    alarm.Set

	pathNeed  pathNeed
	requestID uint32 // of the latest PCReq for a path
}

// parameters are all that an LSP Update Request can change (RFC 8231, section 6.2).
type parameters struct {
	ero      pcep.Route
	disabled pcep.LSPError // why the LSP was taken down, or 0
	pcep.Attributes
}

func (p *parameters) forwards() bool { return p.disabled == 0 && !p.ero.Empty() }

// pathNeed is why an LSP that has a path asks for another by a PCReq. It lasts
// until the request is answered or the LSP moves, through the loss of a session too.
type pathNeed uint8

const (
	noNeed pathNeed = iota
	// reoptimization is a local action on an alarm. The LSP stays delegated, as
	// draft-gandhi-pce-pm, appendix A, case 1, has it.
	reoptimization
	// redefinition follows a change to what the operator asks of the path.
	redefinition
)

// isDelegated reports whether the PCE has control of the LSP now. A PCC revokes
// the delegation before it sends a PCReq (RFC 8231, section 5.8.3).
func (l *lsp) isDelegated() bool { return l.delegated && l.pathNeed != redefinition }

func (l *lsp) state() pcep.LSPState {
	switch {
	case !l.forwards():
		return pcep.LSPDown
	case l.admission != nil:
		return pcep.LSPGoingUp
	}
	return pcep.LSPUp
}

// object returns the LSP object of a report or a request (RFC 8231, section 7.3).
func (l *lsp) object(head *topologies.Node) pcep.LSP {
	return pcep.LSP{
		ID: l.id, Name: l.name, Delegate: l.isDelegated(), Create: l.own == nil,
		Admin: l.disabled == 0, State: l.state(), Error: l.disabled,
		// Router-ids name the ends on SRv6 too, since Wireshark 4.0 takes every IPV6-LSP-IDENTIFIERS TLV for malformed.
		Identifiers: pcep.Identifiers{
			Source: head.RouterID, Destination: l.tail.RouterID, ExtendedID: head.RouterID, TunnelID: uint16(l.id),
			LSPID: 1, // a new path takes over in one step, so a second instance of the LSP never exists
		},
	}
}

// configured returns the parameters of one of the node's own LSPs before any PCE changes them.
func (l *lsp) configured() parameters {
	p := parameters{ero: pinned(l.dataplane, l.own.Path), Attributes: pcep.NewAttributes(l.own.Constraints)}
	p.IRO = speaker.Include(l.own.Via)
	p.Measure = l.provisioned
	if !l.own.MeasuredByNMS {
		p.Measure = overlay(l.own.Measure, l.provisioned)
	}
	return p
}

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

func (t *lspTable) isFull() bool { return len(t.byID) == maxLSPs }

// add gives l a PLSP-ID. Numbers are used in turn, so that a late message cannot reach the wrong LSP.
func (t *lspTable) add(l *lsp) {
	for l.id == 0 || t.byID[l.id] != nil {
		t.lastID = t.lastID%maxLSPs + 1
		l.id = t.lastID
	}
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
