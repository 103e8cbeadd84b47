package pce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// placement is an order in the making. It is drawn up under the peer's lock,
// given its path without it, and then sent if nothing has changed meanwhile.
type placement struct {
	name    string
	lsp     *lsp            // nil to create it
	intent  *topologies.LSP // nil keeps to what the PCC reported
	request cspf.Request
	present cspf.Path
	ero     pcep.Route // of the present path
	booked  ted.Reservation
	issued  int // the orders in progress when it was drawn up

	explicit  cspf.Path            // the path to take; nil has it computed
	keep      bool                 // stay on the present path, if there is one
	leave     events.RerouteReason // why to leave it, if that is the point
	remeasure bool                 // send the intent's measurement attributes, not those in force
}

var errOvertaken = errors.New("the LSP or its links changed while its path was computed")

// draft begins the placement of l, or of a new LSP if l is nil. The caller holds mu.
func (p *peer) draft(l *lsp, intent *topologies.LSP) (*placement, error) {
	pl := &placement{lsp: l, intent: intent}
	if l != nil {
		pl.name, pl.present, pl.ero, pl.booked = l.name, l.path, l.ero, l.booked
	}
	if intent != nil {
		pl.name, pl.explicit, pl.remeasure = intent.Name, intent.Path, true
		pl.request = cspf.Request{
			From: intent.From, To: intent.To, Constraints: intent.Constraints, Include: intent.Via,
			Dataplane: intent.Dataplane, MSD: p.msd(intent.From, intent.Dataplane),
		}
	}
	pl.issued = len(p.orders.byName[pl.name])
	switch open := p.session.Peer(); {
	case l == nil && !open.Initiate:
		return nil, fmt.Errorf("%s does not take PCE-initiated LSPs", p.name)
	case l == nil && !open.Supports(intent.Dataplane):
		return nil, fmt.Errorf("%s does not support %v", p.name, intent.Dataplane)
	case l != nil && !l.delegated:
		return nil, fmt.Errorf("%s has not delegated LSP %q", p.name, l.name)
	case intent != nil:
		return pl, nil
	case l.head == nil || l.tail == nil:
		return nil, fmt.Errorf("an end of LSP %q is not in the topology", l.name)
	}
	base := cspf.Request{From: l.head, To: l.tail, Dataplane: l.dataplane, MSD: p.msd(l.head, l.dataplane)}
	q, err := query.New(p.server.config.Topology, base, l.attributes, false)
	pl.request = q.Request
	return pl, err
}

// place finds the path and sends the order. The caller does not hold mu.
func (p *peer) place(ctx context.Context, pl *placement) (*order, error) {
	s := p.server
	books, local := pl.request.Bandwidth != 0, s.owns(pl.request.To)
	if books && local {
		s.placing.Lock()
		defer s.placing.Unlock()
	}
	view := s.ted.View()
	path, ero, err := s.route(ctx, view.Without(pl.booked), pl)
	if err != nil {
		return nil, err
	}
	if books && !local {
		// Another PCE may be slow to answer, and other peers' LSPs must not wait for that.
		s.placing.Lock()
		defer s.placing.Unlock()
		now := s.ted.View()
		if slices.ContainsFunc(path, func(port *topologies.Port) bool {
			return now.Links[port.Index].Reserved > view.Links[port.Index].Reserved
		}) {
			return nil, errOvertaken
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ended {
		return nil, noSession(p.name)
	}
	if p.db.byName[pl.name] != pl.lsp || len(p.orders.byName[pl.name]) > pl.issued || pl.lsp != nil && pl.lsp.ero != pl.ero {
		return nil, errOvertaken
	}
	p.chores.forget(pl.name)
	o := &order{name: pl.name, intent: pl.intent, booked: ted.Reservation{Path: path, Bandwidth: pl.request.Bandwidth}}
	if pl.lsp == nil {
		return p.initiate(o, ero), nil
	}
	if pl.leave != "" {
		p.noteMove(pl.lsp, pl.leave, path)
	}
	return p.update(o, pl.lsp, ero, p.attributes(pl.lsp, pl.intent, pl.remeasure)), nil
}

func (s *Server) route(ctx context.Context, v *ted.View, pl *placement) (cspf.Path, pcep.Route, error) {
	found := cspf.Branch{Path: pl.explicit}
	var err error
	switch {
	case pl.leave != "":
		found, err = s.detour(ctx, v, pl.request, pl.present)
	case pl.keep && !pl.ero.Empty():
		return pl.present, pl.ero, nil
	case pl.explicit == nil:
		found, err = s.find(ctx, v, pl.request)
	}
	if err != nil {
		return nil, pcep.Route{}, err
	}
	if slices.Equal(found.Path, pl.present) {
		return pl.present, pl.ero, nil // another spelling would have the PCC measure anew
	}
	ero, err := query.Route(v, &pl.request, found.Path)
	return found.Path, ero, err
}

// noteMove starts the hold-down.
func (p *peer) noteMove(l *lsp, why events.RerouteReason, path cspf.Path) {
	if loop := p.server.settings.Reroute; loop != nil {
		l.nextMove = time.Now().Add(loop.HoldDown)
	}
	p.emit(l.name, events.Reroute{Reason: why, Path: nodeNames(path), OldPath: nodeNames(l.path)})
}

func (p *peer) initiate(o *order, ero pcep.Route) *order {
	lsp := o.intent
	n := pcep.Initiation{
		Dataplane: lsp.Dataplane, LSP: pcep.LSP{Name: lsp.Name, Delegate: true, Admin: true},
		Source: speaker.EndPoint(lsp.From, lsp.Dataplane), Destination: speaker.EndPoint(lsp.To, lsp.Dataplane), ERO: ero, Attributes: p.attributes(nil, lsp, true),
	}
	p.counters.AttributesSent.addConfig(n.Measure)
	return p.sendInitiation(o, n)
}

func (p *peer) sendInitiation(o *order, n pcep.Initiation) *order {
	p.counters.Initiations++
	return p.issue(o, func(srp uint32) pcep.Message {
		n.SRPID = srp
		return &pcep.PCInitiate{Initiations: []pcep.Initiation{n}}
	})
}

// update sends a PCUpd, which the PCC carries out make before break (RFC 8231, section 6.2).
func (p *peer) update(o *order, l *lsp, ero pcep.Route, a pcep.Attributes) *order {
	p.counters.Updates++
	p.counters.AttributesSent.addConfig(a.Measure)
	return p.issue(o, func(srp uint32) pcep.Message {
		u := pcep.Update{SRPID: srp, Dataplane: l.dataplane, LSP: pcep.LSP{ID: l.id, Delegate: true, Admin: true}, ERO: ero, Attributes: a}
		return &pcep.PCUpd{Updates: []pcep.Update{u}}
	})
}

// attributes returns what an order says of an LSP, of which l or intent may be
// nil. A feature that is left out is turned off, so those in force are repeated.
func (p *peer) attributes(l *lsp, intent *topologies.LSP, remeasure bool) (a pcep.Attributes) {
	if l != nil && !l.overLimit {
		a.Measure = l.attributes.Measure
	}
	if intent == nil {
		inForce := a.Measure
		a = l.attributes
		a.Measure = inForce
		return a
	}
	measure := a.Measure
	if intent.MeasuredByNMS || remeasure && !p.hold.Active() {
		if measure = p.wanted(intent); measure.Enabled() && !p.takeSlot(intent.Name) {
			measure = pm.Config{}
		}
	}
	a = pcep.NewAttributes(intent.Constraints)
	a.IRO, a.Measure = speaker.Include(intent.Via), measure
	if !p.serviceAware() {
		a.Utilization, a.Precision, a.IRO = nil, nil, pcep.Route{} // the path meets them all the same
	}
	return a
}

// wanted returns the measurements that PCEP is to ask for.
func (p *peer) wanted(intent *topologies.LSP) pm.Config {
	switch {
	case intent.MeasuredByNMS:
		return pm.Config{}
	case p.server.settings.IgnoreCapabilities:
		return intent.Measure
	}
	return p.common.Restrict(intent.Measure)
}
