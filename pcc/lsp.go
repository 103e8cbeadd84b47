package pcc

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/speaker/alarm"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxLSPs bounds what a PCE can make a head-end hold. It is also the highest Tunnel ID.
const maxLSPs = 1<<16 - 1

// lsp is one LSP that starts at this node.
type lsp struct {
	id        pcep.PLSPID
	name      string
	dataplane te.Dataplane
	tail      *topologies.Node
	own       *topologies.LSP // as the operator defined it; nil if a PCE initiated it
	policy    topologies.LocalPolicy

	plan
	provisioned pm.Config // the features that were set over gNMI, which a PCE cannot change
	rro         pcep.Route
	path        measure.Path

	delegated bool
	expiry    *time.Timer // the State Timeout, while no PCE has control

	meter   meter // nil unless it is being measured
	errored bool  // it should be measured, and cannot be
	counted bool  // toward the node's limit

	admission *admission // nil once the LSP has been let in, or if it needs no leave
	alarms    alarm.Set
	wantsPath bool // a new path is to be asked for, or has been and no reply has come
}

// plan is all that an update can change.
type plan struct {
	ero pcep.Route
	// disabled is why the LSP was taken down, or 0.
	disabled pcep.LSPError
	pcep.Attributes
}

func (p *plan) forwards() bool { return p.disabled == 0 && !p.ero.Empty() }

// table holds the LSPs.
type table struct {
	byID   map[pcep.PLSPID]*lsp
	byName map[string]*lsp
	lastID pcep.PLSPID
}

// add gives l a PLSP-ID. Numbers are used in turn, so that a late message cannot reach the wrong LSP.
func (t *table) add(l *lsp) {
	for l.id == 0 || t.byID[l.id] != nil {
		t.lastID = t.lastID%maxLSPs + 1
		l.id = t.lastID
	}
	t.byID[l.id], t.byName[l.name] = l, l
}

func (t *table) inOrder() []*lsp {
	return slices.SortedFunc(maps.Values(t.byID), func(a, b *lsp) int { return int(a.id) - int(b.id) })
}

var errFull = fmt.Errorf("the node already has its limit of %d LSPs", maxLSPs)

// add sets up a new LSP. The srp is that of the PCInitiate, or 0.
func (c *Client) add(l *lsp, first plan, srp uint32) error {
	if len(c.lsps.byID) == maxLSPs {
		return errFull
	}
	if l.policy.Admit {
		l.admission = &admission{srp: srp}
	}
	if err := c.apply(l, first); err != nil {
		return err
	}
	c.lsps.add(l)
	c.changed(l, srp)
	return nil
}

// apply brings the data plane and the meter into line with a plan whose route
// has been checked. After an error the old plan is still in force.
func (c *Client) apply(l *lsp, next plan) error {
	moved := next.forwards() && (!l.forwards() || next.ero != l.ero)
	switch {
	case moved:
		segments, err := next.ero.Segments()
		if err != nil {
			return err
		}
		path, recorded, err := c.config.Dataplane.Program(l.name, l.dataplane, segments)
		if err != nil {
			return err
		}
		l.path, l.rro, l.wantsPath = path, pcep.RecordedRoute(l.dataplane, recorded), false
	case l.forwards() && !next.forwards():
		if err := c.config.Dataplane.Disable(l.name); err != nil {
			return err
		}
		l.rro = pcep.Route{}
	}
	before := l.Measure
	l.plan = next
	c.adjustMeter(l, before, moved)
	c.publishConfig(l, before)
	return nil
}

// changed tells everyone of an LSP's new state. The srp is that of the request that it answers, or 0.
func (c *Client) changed(l *lsp, srp uint32) {
	if l.admission != nil && !hasBound(l.Measure) {
		l.admission = nil
	}
	state := c.stateOf(l)
	state.SRPID = srp
	c.sendReport(l, state)
	c.publishState(l)
	if l.errored {
		c.measuredInterval(l, l.current())
		c.due(l, l.current())
	}
}

// remove forgets the LSP even if the data plane fails to.
func (c *Client) remove(l *lsp) error {
	c.stopMeter(l)
	c.count(l, false)
	l.stopStateTimeout()
	l.plan, l.rro, l.admission, l.wantsPath = plan{ero: l.ero}, pcep.Route{}, nil, false
	delete(c.lsps.byID, l.id)
	delete(c.lsps.byName, l.name)
	c.publishRemoval(l)
	return c.config.Dataplane.Remove(l.name)
}

// withdraw removes an LSP and tells the PCE. The srp is that of the PCInitiate that asked for it, or 0.
func (c *Client) withdraw(l *lsp, srp uint32, why pcep.LSPError) error {
	err := c.remove(l)
	last := c.stateOf(l)
	last.SRPID, last.Removal = srp, srp != 0
	last.LSP.Remove, last.LSP.State, last.LSP.Error = true, pcep.LSPDown, why
	if err != nil {
		last.LSP.Error = pcep.LSPErrorInternal
	}
	c.sendReport(l, last)
	return err
}

// checkMeasure refuses attributes that the draft forbids, or that the data plane cannot carry.
func checkMeasure(config pm.Config, dataplane te.Dataplane) error {
	needsLabels := config.Delay != nil && config.Delay.Protocol == pm.MPLSPM ||
		config.Loss != nil && config.Loss.Protocol == pm.MPLSPM ||
		config.Liveness != nil && config.Liveness.Protocol == pm.MPLSPM
	if needsLabels && dataplane == te.SRv6 {
		return errors.New("mpls-pm travels under a label stack, which an srv6 LSP has none of; use stamp or twamp")
	}
	return config.Validate()
}
