package pcc

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// headEnd owns a node's LSPs. It brings the data plane and the meters into line
// with each LSP's parameters, and has every change reported and published.
type headEnd struct {
	*core
	lsps     lspTable
	policies map[string]topologies.LocalPolicy // by name, for PCE-initiated LSPs that may not exist yet

	peers     peers
	meters    *meterSet
	steerings *steeringSet
	publisher *publisher // tells gNMI subscribers
}

func newHeadEnd(c *core) *headEnd {
	h := &headEnd{
		core:      c,
		lsps:      newLSPTable(),
		policies:  map[string]topologies.LocalPolicy{},
		peers:     newPeers(c),
		steerings: &steeringSet{core: c, byKey: map[steeringKey]*steering{}},
		publisher: newPublisher(),
	}
	h.meters = &meterSet{core: c, measured: h.intervalEnded, due: h.reportDue, halted: h.peers.forget}
	return h
}

// add sets up a new LSP. answering is the PCInitiate, if one asked for it.
func (h *headEnd) add(l *lsp, first parameters, answering reference) error {
	if l.id == 0 {
		return errFull
	}
	if l.policy.Admit {
		l.admission = &admission{request: answering}
	}
	if err := h.apply(l, first); err != nil {
		return err
	}
	h.lsps.add(l)
	h.announce(l, answering)
	return nil
}

// apply gives an LSP new parameters, whose routes and groups have been checked.
// After an error the old ones are still in force. The caller announces the change.
func (h *headEnd) apply(l *lsp, next parameters) error {
	if err := h.steerings.checkBinding(l, &next); err != nil {
		return err
	}
	moved, err := h.program(l, &next)
	if err != nil {
		return err
	}
	before := l.parameters
	l.parameters = next
	if len(moved) > 0 {
		l.pathNeed, l.request = noNeed, reference{}
		l.resignal()
	}
	if !hasBound(l.Measure) {
		l.admission = nil // there is nothing to judge it by
	}
	var inUse routes
	if l.forwards() {
		inUse = l.routes
	}
	dropped := l.adopt(inUse, moved)
	h.meters.adjust(l, before.Measure, moved, dropped)
	h.steerings.releaseBinding(l.steering, before.binding.sid)
	h.steerings.place(l)
	if l.forwards() { // otherwise they are disabled, and keep their counters
		for _, list := range dropped {
			_ = h.plane.Remove(list.name()) // it carries nothing, and the LSP's removal tries again
		}
	}
	h.publisher.publishParameters(l, before.Measure, dropped)
	return nil
}

// program gives the data plane the routes of an LSP's next parameters, and returns those that are new to it.
func (h *headEnd) program(l *lsp, next *parameters) (map[te.PathID]programmed, error) {
	if l.forwards() && !next.forwards() {
		if err := h.config.Dataplane.Disable(l.name); err != nil {
			return nil, err
		}
	}
	newPartner := next.pair() != l.pair()
	if newPartner {
		h.plane.Pair(l.name, next.pair())
	}
	if !next.forwards() {
		return nil, nil
	}
	moved, err := programmer{h.core}.program(l, next.routes, newPartner)
	if err != nil && newPartner {
		h.plane.Pair(l.name, l.pair())
	}
	return moved, err
}

// networkChanged selects anew among the LSPs of every steering, after the IGP has converged.
func (h *headEnd) networkChanged() {
	h.steerings.reevaluateAll()
	h.announceAffected(nil, reference{})
}

// change applies and announces parameters that no request of the PCE asked for.
func (h *headEnd) change(l *lsp, next parameters) error {
	if err := h.apply(l, next); err != nil {
		return err
	}
	h.announce(l, reference{})
	return nil
}

// move is change for new routes alone.
func (h *headEnd) move(l *lsp, to routes) error {
	next := l.parameters
	next.routes = to
	return h.change(l, next)
}

// takeDown stops an LSP's traffic and probes until an update brings it back.
func (h *headEnd) takeDown(l *lsp, why pcep.LSPError) error {
	next := l.parameters
	next.disabled = why
	return h.change(l, next)
}

// withdraw removes an LSP and tells the PCEs. answering is the PCInitiate that asked for the removal, if one did.
func (h *headEnd) withdraw(l *lsp, answering reference, why pcep.LSPError) error {
	identifiers := l.object(nil).Identifiers // which its steering has a part in
	err := h.remove(l)
	if err != nil {
		why = pcep.LSPErrorInternal
	}
	for _, p := range h.peers {
		p.reporter.sendRemoval(l, identifiers, answering, why)
	}
	h.announceAffected(nil, reference{})
	return err
}

// remove forgets an LSP, even if the data plane fails to. It keeps what its last report names it by.
func (h *headEnd) remove(l *lsp) error {
	h.meters.remove(l)
	h.steerings.leave(l, te.SID{})
	if l.pair() != "" {
		h.plane.Pair(l.name, "")
	}
	l.stopStateTimeout()
	l.parameters = parameters{routes: l.routes, candidate: l.candidate, encodings: l.encodings}
	l.announced = announcement{}
	l.lists = nil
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
func (h *headEnd) intervalEnded(list *segmentList, report pm.Report) {
	h.publisher.publishResults(list, report)
	if list.lsp.admission != nil {
		localPolicy{h}.admit(list.lsp)
	}
}

// reportDue takes measurements that are to be sent. Every change of a flag or of
// liveness comes this way, so a PCE hears of a cause before it hears of what the head-end did.
func (h *headEnd) reportDue(list *segmentList, report pm.Report) {
	if report.Empty() {
		return
	}
	h.peers.offer(list, report)
	if dead := report.Liveness == pm.LivenessDown; report.Liveness != 0 && dead != list.dead {
		list.dead = dead
		h.steerings.reevaluate(list.lsp.steering)
		h.announceAffected(nil, reference{})
	}
	if list.lsp.admission == nil {
		localPolicy{h}.react(list, report)
	}
}
