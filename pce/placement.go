package pce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/assoc"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/regroup"
	"github.com/pceplab/pceplab/pce/internal/srp"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// placement is a PCInitiate or a PCUpd that has yet to be given its path. It is
// prepared under the peer's lock, searched for without the lock, and then sent
// if nothing has changed meanwhile.
type placement struct {
	key     lspdb.Key
	name    string
	lsp     *lspdb.LSP      // nil to instantiate one
	intent  *topologies.LSP // nil keeps the constraints that the PCC reported
	request cspf.Request
	ignored []string           // why some constraints of the report are not in request
	groups  []pcep.Association // those that have a say in its path
	keys    topofile.Encodings // how its route is written

	// How things stood when the placement was prepared.
	present    route
	former     *topologies.LSP // the definition in force, or nil
	booked     ted.Reservation
	unanswered int

	activate bool                 // set the A flag, whatever the PCC reported
	keepPath bool                 // stay on the present path, if there is one
	reroute  events.RerouteReason // why to leave the present path; "" unless that is the point

	onlyForGroups bool // move only if the groups need it
	pinned        bool // and not even then, since the LSP is not the PCE's to move

	status map[assoc.Group]regroup.Status // what the new path achieves in each disjoint group
}

var errOvertaken = errors.New("the LSP or its links changed while its path was computed")

// placer prepares a peer's placements and carries them out. Callers hold the
// peer's lock for every method but place.
type placer struct{ *peer }

// forInstantiation prepares the PCInitiate of a new LSP.
func (p placer) forInstantiation(intent *topologies.LSP) (*placement, error) {
	if !p.wire.Peer().Initiate {
		return nil, fmt.Errorf("%s does not take PCE-initiated LSPs", p.name)
	}
	if err := p.checkSupport(intent); err != nil {
		return nil, err
	}
	key := lspdb.Key{Name: intent.Name}
	return &placement{
		key: key, name: intent.Name, intent: intent, keys: p.keys(), request: p.requestFor(intent),
		groups: bindingGroups(nil, intent), unanswered: p.unanswered.Count(key),
	}, nil
}

// forUpdate prepares a PCUpd that gives an LSP the best path for an intent, or
// for the constraints in its reports if intent is nil.
func (p placer) forUpdate(l *lspdb.LSP, intent *topologies.LSP) (*placement, error) {
	pl := &placement{
		key: l.Key(), name: l.Name, lsp: l, intent: intent, keys: p.keys(),
		present: routeOf(l), former: cmp.Or(l.Definition, l.Intent),
		booked: l.Booked, unanswered: p.unanswered.Count(l.Key()),
	}
	pl.groups = bindingGroups(l, cmp.Or(intent, l.Definition))
	switch {
	case !l.Delegated:
		return nil, notDelegated(p.name, l.Name)
	case slices.ContainsFunc(l.Refused, needsGroup):
		return nil, fmt.Errorf("LSP %q is to be disjoint or co-routed in a group that it could not join", l.Name)
	case intent != nil:
		pl.request = p.requestFor(intent)
		return pl, p.checkSupport(intent)
	case l.Head == nil || l.Tail == nil:
		return nil, fmt.Errorf("an end of LSP %q is not in the topology", l.Name)
	}
	ends := cspf.Request{From: l.Head, To: l.Tail, Dataplane: l.Dataplane, MSD: p.msd(l.Head, l.Dataplane)}
	q, err := query.ForLSP(p.server.config.Topology, ends, l.Attributes)
	if err != nil {
		return nil, err
	}
	pl.request, pl.ignored = q.Request, q.Ignored
	pl.request.Bandwidth = cmp.Or(pl.request.Bandwidth, l.Signalled)
	return pl, nil
}

func needsGroup(a pcep.Association) bool {
	return !a.Remove && (a.Type == pcep.Disjoint || assoc.BindsPaths(a))
}

// forAttributes prepares a PCUpd that leaves an LSP on its path.
func (p placer) forAttributes(l *lspdb.LSP, intent *topologies.LSP) (*placement, error) {
	pl, err := p.forUpdate(l, intent)
	if err != nil {
		return nil, err
	}
	pl.keepPath = true
	return pl, nil
}

// forReroute prepares a PCUpd that moves an LSP off its path, and leaves its measurement attributes alone.
func (p placer) forReroute(l *lspdb.LSP, why events.RerouteReason) (*placement, error) {
	if err := p.server.checkReplaceable(l); err != nil {
		return nil, err
	}
	pl, err := p.forUpdate(l, l.Initiated())
	if err != nil {
		return nil, err
	}
	pl.reroute = why
	return pl, nil
}

// checkReplaceable returns why a computed path may not take the place of an LSP's route, or nil.
func (s *Server) checkReplaceable(l *lspdb.LSP) error {
	switch {
	case l.IsMultipath():
		return fmt.Errorf("LSP %q has several segment lists, which the PCE does not compute", l.Name)
	case s.definitionOf(l).Segments != nil:
		return fmt.Errorf("LSP %q has given segments, which the PCE does not replace", l.Name)
	}
	return nil
}

// definitionOf returns the definition in force, or else the topology's LSP of that name and head-end,
// since a report does not tell an explicit route from a computed one. With neither, the result is empty.
func (s *Server) definitionOf(l *lspdb.LSP) *topologies.LSP {
	if given := cmp.Or(l.Definition, l.Intent); given != nil {
		return given
	}
	if configured, err := s.config.Topology.LSP(l.Name); err == nil && configured.From == l.Head {
		return &configured
	}
	return &topologies.LSP{}
}

func (p placer) requestFor(intent *topologies.LSP) cspf.Request {
	return cspf.Request{
		From: intent.From, To: intent.To, Constraints: intent.Constraints, Include: intent.Via, Exclude: intent.Exclude,
		Dataplane: intent.Dataplane, MSD: p.msd(intent.From, intent.Dataplane),
	}
}

// place finds the path and sends the message. The caller does not hold the peer's lock.
func (p placer) place(ctx context.Context, pl *placement) (*srp.Request, error) {
	if len(pl.groups) > 0 && (!pl.keepPath || pl.present.isEmpty()) {
		return p.placeInGroups(ctx, pl)
	}
	s := p.server
	reserves, inDomain := pl.request.Bandwidth != 0, s.owns(pl.request.To)
	if reserves && inDomain {
		s.placing.Lock()
		defer s.placing.Unlock()
	}
	view := s.ted.View()
	next, err := s.route(ctx, view.Without(pl.booked), pl)
	if err != nil {
		return nil, err
	}
	if reserves && !inDomain {
		// Another domain's PCE may be slow to answer, and other peers' LSPs must not wait for it.
		// So the lock is taken only now, and the search is void if the path has lost bandwidth since.
		s.placing.Lock()
		defer s.placing.Unlock()
		if reservedMore(view, s.ted.View(), next.ports) {
			return nil, errOvertaken
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.commit(pl, next)
}

func reservedMore(before, after *ted.View, path cspf.Path) bool {
	return slices.ContainsFunc(path, func(port *topologies.Port) bool {
		return after.Links[port.Index].Reserved > before.Links[port.Index].Reserved
	})
}

// commit sends a placement whose path has been found, unless the LSP has changed since it was prepared.
func (p placer) commit(pl *placement, next route) (*srp.Request, error) {
	switch {
	case p.ended:
		return nil, noSession(p.name)
	case p.isOvertaken(pl):
		return nil, errOvertaken
	}
	p.queue.settle(pl.key)
	request := &srp.Request{
		LSP: pl.key, Name: pl.name, Intent: pl.intent, Groups: pl.groups, ForGroup: pl.onlyForGroups,
		Booked: ted.Reservation{Path: next.ports, Bandwidth: pl.request.Bandwidth},
	}
	if !p.takesLists() && pl.intent != nil && len(pl.intent.Paths) == 1 {
		next.lists = nil // an only list needs no PATH-ATTRIB
	}
	d := p.descriptionFor(pl)
	d.Associations = withStatus(d.Associations, pl.status)
	p.tellRelaxations(pl)
	if pl.lsp == nil {
		d.Measure = p.chooseMeasurements(pl, &request.Slot)
		p.commands.instantiate(request, next, &d)
		return request, nil
	}
	if pl.reroute != "" {
		p.noteReroute(pl.lsp, pl.reroute, next.ports)
	}
	d.Measure = p.chooseMeasurements(pl, &pl.lsp.Slot)
	// A PCC's own LSP keeps the A flag that it was reported with. Some PCCs never set
	// the flag, so it is no reason to withhold a path (RFC 8231, section 7.3).
	d.object.Admin = pl.activate || pl.lsp.Admin || pl.lsp.Initiated() != nil
	p.commands.update(request, pl.lsp, next, &d)
	return request, nil
}

// descriptionFor returns what a placement's message is to say, and tells of
// whatever a new definition has and the message cannot carry.
func (p placer) descriptionFor(pl *placement) description {
	if pl.intent == nil {
		for _, reason := range pl.ignored {
			p.warn(pl.name, reason)
		}
		d := repeat(pl.lsp)
		p.withholdColorTLV(&d, pl.lsp.Dataplane)
		return d
	}
	d := p.describe(pl.intent, pl.lsp)
	if pl.intent != pl.former {
		for _, text := range d.unsent {
			p.warn(pl.name, text)
		}
	}
	return d
}

func (p placer) isOvertaken(pl *placement) bool {
	switch {
	case p.unanswered.Count(pl.key) > pl.unanswered:
		return true
	case pl.lsp == nil:
		return len(p.lsps.Named(pl.name)) > 0
	}
	return p.lsps.Get(pl.key.ID) != pl.lsp || pl.lsp.ERO != pl.present.ero || !pl.lsp.Delegated
}

// noteReroute emits the event of a move, and starts the LSP's hold-down.
func (p placer) noteReroute(l *lspdb.LSP, why events.RerouteReason, path cspf.Path) {
	if loop := p.server.settings.Reroute; loop != nil && why != events.ForGroup {
		l.HoldDownEnds = time.Now().Add(loop.HoldDown)
	}
	p.emit(l.Name, events.Reroute{Reason: why, Path: speaker.NodeNames(path), OldPath: speaker.NodeNames(l.Path)})
}

// chooseMeasurements returns the measurement attributes to send, and takes the
// slot that new ones need. A feature that a message leaves out is turned off
// (draft-gandhi-pce-pm, section 9.1), so where nothing is to change it repeats those in force.
func (p placer) chooseMeasurements(pl *placement, slot *lspdb.Slot) pm.Config {
	fromIntent := pl.intent != nil && (pl.intent.MeasuredByNMS || pl.reroute == "" && !p.hold.Active())
	if !fromIntent {
		if pl.lsp == nil || pl.lsp.OverLimit {
			return pm.Config{}
		}
		return pl.lsp.Attributes.Measure
	}
	wanted := p.wantedMeasurements(pl.intent)
	if !wanted.Enabled() {
		return wanted
	}
	taken := p.takeSlot(pl.name, slot)
	if !taken {
		return pm.Config{}
	}
	return wanted
}
