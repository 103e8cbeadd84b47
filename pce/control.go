package pce

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/srp"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// Initiate has the head-end create an LSP, and waits for its answer. From then
// on the server creates the LSP again whenever the head-end comes back without it.
//
// A refusal is a *RefusedError, and an LSP for which there is no path gives
// a *NoPathError or ErrBudget. Either leaves nothing behind.
func (s *Server) Initiate(ctx context.Context, given topologies.LSP) error {
	if err := checkDefinition(&given); err != nil {
		return err
	}
	given.Initiator = topologies.ByPCE
	return s.command(ctx, given.From.Name, given.Name, func(p *peer, existing *lspdb.LSP) (*placement, error) {
		// An intent at this head whose LSP does not exist has come to nothing, and may be replaced.
		intent := s.intents.get(given.Name)
		atAnotherHead := intent != nil && intent.From != given.From
		if existing != nil || atAnotherHead || p.unanswered.Count(lspdb.Key{Name: given.Name}) > 0 {
			return nil, fmt.Errorf("there is an LSP named %q already", given.Name)
		}
		return p.placer.forInstantiation(&given)
	})
}

// Update gives a delegated LSP a new definition, and waits for the answer. The
// LSP stays where it is unless its path, its waypoints or its constraints are
// what changed. The errors are those of Initiate, and leave the old definition in force.
func (s *Server) Update(ctx context.Context, given topologies.LSP) error {
	if err := checkDefinition(&given); err != nil {
		return err
	}
	return s.command(ctx, given.From.Name, given.Name, func(p *peer, l *lspdb.LSP) (*placement, error) {
		next := given
		next.Initiator = topologies.ByPCE
		switch {
		case l == nil && s.intents.at(p.node, given.Name) == nil:
			return nil, noLSP(given.Name)
		case l == nil: // it had no path, or was refused
			return p.placer.forInstantiation(&next)
		case l.Tail != nil && l.Tail != given.To || l.Dataplane != given.Dataplane:
			return nil, fmt.Errorf("the tail and the data plane of LSP %q cannot change", given.Name)
		case l.Initiated() != nil && (l.Intent.Color != given.Color || l.Intent.Groups != given.Groups):
			return nil, fmt.Errorf("the color and the groups of LSP %q cannot change", given.Name)
		case l.Initiated() == nil:
			next.Initiator = topologies.ByPCC
		}
		if s.asksForSamePath(l, &next) {
			return p.placer.forAttributes(l, &next)
		}
		return p.placer.forUpdate(l, &next)
	})
}

// asksForSamePath reports whether a definition asks the same of an LSP's path as the one in force does.
func (s *Server) asksForSamePath(l *lspdb.LSP, next *topologies.LSP) bool {
	if before := l.Initiated(); before != nil {
		return speaker.SamePathRequest(before, next)
	}
	// The PCC's own LSP has the constraints that it reports. Both sides are read from objects, which round alike.
	asked := pcep.NewAttributes(next.Constraints)
	if !reflect.DeepEqual(asked.Constraints(), l.Attributes.Constraints()) {
		return false
	}
	// A report does not tell an explicit path from a computed one, and may lack the IRO.
	if before := l.Definition; before != nil {
		return speaker.SamePathRequest(before, next)
	}
	return !s.definitionOf(l).IsExplicit() && !next.IsExplicit() && speaker.Include(next.Via) == l.Attributes.IRO &&
		slices.Equal(exclusions(speaker.Exclude(next.Exclude)), exclusions(l.Attributes.XRO))
}

func exclusions(xro *pcep.XRO) []pcep.Exclusion {
	if xro == nil {
		return nil
	}
	return xro.Exclusions
}

// Reoptimize moves a delegated LSP off its present path, and waits for the
// answer. It does not wait for a hold-down. If no other path meets the LSP's
// constraints, the error is ErrNoDetour.
func (s *Server) Reoptimize(ctx context.Context, name string) error {
	head, err := s.headOf(name)
	if err != nil {
		return err
	}
	return s.command(ctx, head, name, func(p *peer, l *lspdb.LSP) (*placement, error) {
		switch {
		case l == nil:
			return nil, noLSP(name)
		case l.Path == nil && (!l.HasRoute() || l.Initiated() != nil || s.checkReplaceable(l) == nil):
			return p.placer.forUpdate(l, l.Initiated())
		}
		return p.placer.forReroute(l, events.ForOperator)
	})
}

// Remove has the head-end delete an LSP that a PCE initiated, and waits for the answer.
func (s *Server) Remove(ctx context.Context, name string) error {
	return s.requestAbout(ctx, name, removeNamed)
}

// Return gives the delegation of an LSP back to its head-end, and waits for the
// answer (RFC 8231, section 5.7.3). The LSP stays as it is.
func (s *Server) Return(ctx context.Context, name string) error {
	return s.requestAbout(ctx, name, returnNamed)
}

// requestAbout calls send under the lock of the peer that has an LSP, and waits for the answer to its request, if any.
func (s *Server) requestAbout(ctx context.Context, name string, send func(*peer, string) (*srp.Request, error)) error {
	head, err := s.headOf(name)
	if err != nil {
		return err
	}
	p, err := s.peers.awaitSynced(ctx, head)
	if err != nil {
		return err
	}
	var request *srp.Request
	p.locked(func() { request, err = send(p, name) })
	if request == nil {
		return err
	}
	return request.Wait(ctx)
}

func returnNamed(p *peer, name string) (*srp.Request, error) {
	switch l, err := onlyLSP(p, name); {
	case err != nil:
		return nil, err
	case l == nil:
		return nil, noLSP(name)
	case !l.Delegated:
		return nil, notDelegated(p.name, name)
	default:
		return p.commands.giveBack(l), nil
	}
}

// removeNamed returns no request if the LSP is only an intent.
func removeNamed(p *peer, name string) (*srp.Request, error) {
	l, err := onlyLSP(p, name)
	switch {
	case err != nil:
		return nil, err
	case l != nil && !l.Delegated && p.hasOtherPCEs():
		return nil, notDelegated(p.name, name)
	case l != nil:
		return p.commands.delete(l), nil
	case p.unanswered.Count(lspdb.Key{Name: name}) > 0:
		return nil, fmt.Errorf("%s has yet to answer the creation of LSP %q", p.name, name)
	case p.server.intents.at(p.node, name) == nil:
		return nil, noLSP(name)
	}
	p.server.intents.remove(p.node, name)
	p.queue.remove(lspdb.Key{Name: name})
	return nil, nil
}

// SendRaw sends bytes to a node as they are, whether or not they are PCEP.
func (s *Server) SendRaw(node *topologies.Node, data []byte) error {
	p, err := s.peers.get(node.Name)
	if err != nil {
		return err
	}
	return p.wire.SendRaw(data)
}

func checkDefinition(given *topologies.LSP) error {
	switch {
	case given.Name == "" || given.From == nil || given.To == nil:
		return errors.New("an LSP needs a name, a head and a tail")
	case given.Unchecked:
		return nil
	}
	return errors.Join(given.Measure.Validate(), given.CheckOverlap())
}

// preparation makes a placement under the peer's lock. l is nil if the peer has no LSP of the name.
type preparation func(p *peer, l *lspdb.LSP) (*placement, error)

// command places the named LSP of a head-end, and waits for the answer. It
// prepares the placement again each time that the LSP changes during the search.
func (s *Server) command(ctx context.Context, head, name string, prepare preparation) error {
	for {
		p, err := s.peers.awaitSynced(ctx, head)
		if err != nil {
			return err
		}
		pl, err := prepareNamed(p, name, prepare)
		if err != nil {
			return err
		}
		pl.activate = true
		request, err := p.placer.place(ctx, pl)
		switch {
		case err == nil:
			return request.Wait(ctx)
		case errors.Is(err, errOvertaken):
			continue
		case errors.Is(err, errGroupMoving):
			time.Sleep(groupDelay)
			continue
		case !errors.Is(err, ErrNoSession):
			p.emit(name, events.NoPath{Reason: err.Error()})
		}
		return err
	}
}

func prepareNamed(p *peer, name string, prepare preparation) (*placement, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	l, err := onlyLSP(p, name)
	if err != nil {
		return nil, err
	}
	return prepare(p, l)
}

// onlyLSP returns a peer's LSP of a name, or nil. It refuses a name that the peer gave to several.
func onlyLSP(p *peer, name string) (*lspdb.LSP, error) {
	switch named := p.lsps.Named(name); len(named) {
	case 0:
		return nil, nil
	case 1:
		return named[0], nil
	default:
		return nil, fmt.Errorf("%s has %d LSPs named %q", p.name, len(named), name)
	}
}

// headOf returns the name of the peer that has an LSP.
func (s *Server) headOf(name string) (string, error) {
	if intent := s.intents.get(name); intent != nil {
		return intent.From.Name, nil
	}
	var heads []string
	for _, p := range s.peers.list() {
		p.locked(func() {
			if len(p.lsps.Named(name)) > 0 {
				heads = append(heads, p.name)
			}
		})
	}
	switch len(heads) {
	case 0:
		return "", noLSP(name)
	case 1:
		return heads[0], nil
	}
	return "", fmt.Errorf("%s and %s both have an LSP named %q", heads[0], heads[1], name)
}
