package pce

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// Initiate has the head-end create an LSP, and waits for its answer. From then
// on the server creates the LSP again whenever the head-end comes back without it.
//
// A refusal is a *RefusedError, and an LSP for which there is no path gives
// a *NoPathError or ErrBudget. Either leaves nothing behind.
func (s *Server) Initiate(ctx context.Context, given topologies.LSP) error {
	if err := check(&given); err != nil {
		return err
	}
	given.Initiator = topologies.ByPCE
	return s.call(ctx, given.From.Name, given.Name, func(p *peer, existing *lsp) (*placement, error) {
		intent := s.intents.get(given.Name) // one at this head has come to nothing, unless the LSP exists
		if existing != nil || intent != nil && intent.From != given.From || len(p.orders.byName[given.Name]) > 0 {
			return nil, fmt.Errorf("there is an LSP named %q already", given.Name)
		}
		return p.draft(nil, &given)
	})
}

// Update gives a delegated LSP a new definition, and waits for the answer. The
// LSP stays where it is unless its path or its constraints are what changed.
// The errors are those of Initiate, and leave the old definition in force.
func (s *Server) Update(ctx context.Context, given topologies.LSP) error {
	if err := check(&given); err != nil {
		return err
	}
	return s.call(ctx, given.From.Name, given.Name, func(p *peer, l *lsp) (*placement, error) {
		next := given
		switch intent := s.intents.at(p.node, given.Name); {
		case l == nil && intent == nil:
			return nil, noLSP(given.Name)
		case l == nil: // it had no path, or was refused
			next.Initiator = topologies.ByPCE
			return p.draft(nil, &next)
		case l.tail != nil && l.tail != given.To || l.dataplane != given.Dataplane:
			return nil, fmt.Errorf("the tail and the data plane of LSP %q cannot change", given.Name)
		}
		before := l.owner()
		if next.Initiator = topologies.ByPCE; before == nil {
			next.Initiator = topologies.ByPCC
			before = &topologies.LSP{Constraints: l.attributes.Constraints(), Via: given.Via}
		}
		pl, err := p.draft(l, &next)
		if err == nil {
			pl.keep = slices.Equal(before.Path, given.Path) && slices.Equal(before.Via, given.Via) && reflect.DeepEqual(before.Constraints, given.Constraints)
		}
		return pl, err
	})
}

// Reoptimize moves a delegated LSP off its present path, and waits for the
// answer. It does not wait for a hold-down. If no other path meets the LSP's
// constraints, the error is ErrNoDetour.
func (s *Server) Reoptimize(ctx context.Context, name string) error {
	head, err := s.headOf(name)
	if err != nil {
		return err
	}
	return s.call(ctx, head, name, func(p *peer, l *lsp) (*placement, error) {
		switch {
		case l == nil:
			return nil, noLSP(name)
		case l.path == nil:
			return p.draft(l, l.owner())
		}
		return p.draftMove(l, events.ForOperator)
	})
}

// Remove has the head-end delete an LSP that a PCE initiated, and waits for the answer.
func (s *Server) Remove(ctx context.Context, name string) error {
	head, err := s.headOf(name)
	if err != nil {
		return err
	}
	p, err := s.syncedPeer(ctx, head)
	if err != nil {
		return err
	}
	p.mu.Lock()
	o, err := p.remove(name)
	p.mu.Unlock()
	if o == nil {
		return err
	}
	return o.await(ctx)
}

// remove returns no order if the LSP is only an intent.
func (p *peer) remove(name string) (*order, error) {
	switch l, intent := p.db.byName[name], p.server.intents.at(p.node, name); {
	case l != nil:
		n := pcep.Initiation{Remove: true, Dataplane: l.dataplane, LSP: pcep.LSP{ID: l.id, Delegate: true}}
		return p.sendInitiation(&order{name: name, removal: true}, n), nil
	case len(p.orders.byName[name]) > 0:
		return nil, fmt.Errorf("%s has yet to answer the creation of LSP %q", p.name, name)
	case intent == nil:
		return nil, noLSP(name)
	default:
		p.server.intents.remove(intent)
		p.chores.forget(name)
		return nil, nil
	}
}

// SendRaw sends bytes to a node as they are, whether or not they are PCEP.
func (s *Server) SendRaw(node *topologies.Node, data []byte) error {
	p, err := s.upPeer(node.Name)
	if err != nil {
		return err
	}
	return p.session.SendRaw(data)
}

func check(given *topologies.LSP) error {
	switch {
	case given.Name == "" || given.From == nil || given.To == nil:
		return errors.New("an LSP needs a name, a head and a tail")
	case given.Unchecked:
		return nil
	}
	return errors.Join(given.Measure.Validate(), given.CheckOverlap())
}

func noLSP(name string) error { return fmt.Errorf("there is no LSP named %q", name) }

// call carries out the placement that draft makes under the peer's lock.
func (s *Server) call(ctx context.Context, head, name string, draft func(*peer, *lsp) (*placement, error)) error {
	p, err := s.syncedPeer(ctx, head)
	for err == nil {
		var pl *placement
		if p.locked(func() { pl, err = draft(p, p.db.byName[name]) }); err != nil {
			break
		}
		var o *order
		switch o, err = p.place(ctx, pl); {
		case err == nil:
			return o.await(ctx)
		case errors.Is(err, errOvertaken):
			p, err = s.syncedPeer(ctx, head)
		case !errors.Is(err, ErrNoSession):
			p.emit(name, events.NoPath{Reason: err.Error()})
		}
	}
	return err
}

// await returns the PCC's answer. If ctx ends first, the order still stands.
func (o *order) await(ctx context.Context) error {
	select {
	case err := <-o.done:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (s *Server) syncedPeer(ctx context.Context, name string) (*peer, error) {
	p, err := s.upPeer(name)
	switch {
	case err != nil:
		return nil, err
	case !p.session.Peer().Stateful:
		return nil, fmt.Errorf("%s is not a stateful PCC", name)
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	}
	select {
	case <-p.synced:
		return p, nil
	case <-p.gone:
		return nil, noSession(name)
	case <-time.After(patience):
		return nil, fmt.Errorf("%s did not synchronize its state within %v", name, patience)
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// headOf returns the name of the peer that has an LSP.
func (s *Server) headOf(name string) (string, error) {
	if intent := s.intents.get(name); intent != nil {
		return intent.From.Name, nil
	}
	var heads []string
	for _, p := range s.upPeers() {
		p.locked(func() {
			if p.db.byName[name] != nil {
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
