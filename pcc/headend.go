package pcc

import (
	"errors"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// headEnd owns a node's LSPs. It brings the data plane and the meters into line
// with each LSP's parameters, and has every change reported and published.
type headEnd struct {
	*core
	lsps     lspTable
	policies map[string]topologies.LocalPolicy // by name, for PCE-initiated LSPs that may not exist yet

	meters    *meterSet
	reporter  *reporter  // tells the PCE
	publisher *publisher // tells gNMI subscribers
	requester *requester // asks the PCE for paths

	sessionLost time.Time // when the last session ended
}

func newHeadEnd(c *core) *headEnd {
	h := &headEnd{
		core:      c,
		lsps:      newLSPTable(),
		policies:  map[string]topologies.LocalPolicy{},
		reporter:  newReporter(c),
		publisher: newPublisher(),
		requester: &requester{core: c},
	}
	h.meters = &meterSet{core: c, measured: h.intervalEnded, due: h.reportDue, halted: h.reporter.forget}
	return h
}

// add sets up a new LSP. srpID is that of the PCInitiate, or 0.
func (h *headEnd) add(l *lsp, first parameters, srpID uint32) error {
	if h.lsps.isFull() {
		return errFull
	}
	if l.policy.Admit {
		l.admission = &admission{srpID: srpID}
	}
	if err := h.apply(l, first); err != nil {
		return err
	}
	h.lsps.add(l)
	h.announce(l, srpID)
	return nil
}

// apply gives an LSP new parameters, whose route has been checked. After an
// error the old ones are still in force. The caller announces the change.
func (h *headEnd) apply(l *lsp, next parameters) error {
	moves := next.forwards() && (!l.forwards() || next.ero != l.ero)
	switch {
	case moves:
		if err := h.program(l, next.ero); err != nil {
			return err
		}
	case l.forwards() && !next.forwards():
		if err := h.config.Dataplane.Disable(l.name); err != nil {
			return err
		}
		l.rro = pcep.Route{}
	}
	before := l.Measure
	l.parameters = next
	h.meters.adjust(l, before, moves)
	h.publisher.publishConfig(l, before)
	return nil
}

func (h *headEnd) program(l *lsp, ero pcep.Route) error {
	segments, err := ero.Segments()
	if err != nil {
		return err
	}
	path, recorded, err := h.config.Dataplane.Program(l.name, l.dataplane, segments)
	if err != nil {
		return err
	}
	l.path = path
	l.rro = pcep.RecordedRoute(l.dataplane, recorded)
	l.pathNeed = noNeed
	return nil
}

// announce tells the PCE and the gNMI subscribers of an LSP's new state. srpID
// is that of the request which the change answers, or 0.
func (h *headEnd) announce(l *lsp, srpID uint32) {
	if l.admission != nil && !hasBound(l.Measure) {
		l.admission = nil // there is nothing to judge it by
	}
	h.reporter.sendState(l, srpID)
	h.publisher.publishState(l)
	if l.errored {
		// No meter runs, so none will ever report the Errored status.
		h.intervalEnded(l, l.latest())
		h.reportDue(l, l.latest())
	}
}

// change applies and announces parameters that no request of the PCE asked for.
func (h *headEnd) change(l *lsp, next parameters) error {
	if err := h.apply(l, next); err != nil {
		return err
	}
	h.announce(l, 0)
	return nil
}

// move is change for a new route alone.
func (h *headEnd) move(l *lsp, ero pcep.Route) error {
	next := l.parameters
	next.ero = ero
	return h.change(l, next)
}

// takeDown stops an LSP's traffic and probes until an update brings it back.
func (h *headEnd) takeDown(l *lsp, why pcep.LSPError) error {
	next := l.parameters
	next.disabled = why
	return h.change(l, next)
}

// withdraw removes an LSP and tells the PCE. srpID is that of the PCInitiate that asked for the removal, or 0.
func (h *headEnd) withdraw(l *lsp, srpID uint32, why pcep.LSPError) error {
	err := h.remove(l)
	if err != nil {
		why = pcep.LSPErrorInternal
	}
	h.reporter.sendRemoval(l, srpID, why)
	return err
}

// remove forgets an LSP, even if the data plane fails to.
func (h *headEnd) remove(l *lsp) error {
	h.meters.remove(l)
	l.stopStateTimeout()
	l.parameters = parameters{ero: l.ero}
	l.rro = pcep.Route{}
	l.admission = nil
	l.pathNeed = noNeed
	h.lsps.remove(l)
	h.publisher.publishRemoval(l)
	return h.config.Dataplane.Remove(l.name)
}

func (h *headEnd) removeAll() (err error) {
	for _, l := range h.lsps.all() {
		if failure := h.remove(l); failure != nil {
			err = errors.Join(err, fmt.Errorf("remove LSP %q: %w", l.name, failure))
		}
	}
	return err
}

// intervalEnded takes the values of every measurement interval.
func (h *headEnd) intervalEnded(l *lsp, report pm.Report) {
	h.publisher.publishResults(l, report)
	if l.admission != nil {
		localPolicy{h}.admit(l)
	}
}

// reportDue takes measurements that are to be sent. Every change of a flag or of
// liveness comes this way, so the PCE hears of a cause before it hears of the local action.
func (h *headEnd) reportDue(l *lsp, report pm.Report) {
	if report.Empty() {
		return
	}
	h.reporter.offer(l, report)
	if l.admission == nil {
		localPolicy{h}.react(l, report)
	}
}
