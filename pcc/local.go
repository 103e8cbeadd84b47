package pcc

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/topologies"
)

// Create sets up a PCC-initiated LSP, and delegates it to the PCE now or when
// there is one. Without a path it stays down until the PCE gives it one.
func (c *Client) Create(ctx context.Context, given topologies.LSP) error {
	return c.callFor(ctx, given.Name, func(existing *lsp) error {
		if existing != nil {
			return errors.New("the name is in use")
		}
		if err := checkDefinition(c.config.Node, given); err != nil {
			return err
		}
		l := &lsp{
			name: given.Name, dataplane: given.Dataplane, tail: given.To, own: &given, policy: given.Local,
			delegated: c.session != nil && c.session.Peer().Update,
		}
		return c.head.add(l, l.configured(), 0)
	})
}

// Update gives a PCC-initiated LSP a new definition. Another explicit path takes
// effect at once. If the path is to be computed, and was explicit or had other
// waypoints or constraints, the client asks the PCE for one by a PCReq. The LSP
// keeps its path until the reply, and also after a NO-PATH.
func (c *Client) Update(ctx context.Context, given topologies.LSP) error {
	return c.callFor(ctx, given.Name, func(l *lsp) error {
		if err := checkOwn(l); err != nil {
			return err
		}
		if given.To != l.tail || given.Dataplane != l.dataplane {
			return errors.New("its tail and its data plane cannot change")
		}
		if err := checkDefinition(c.config.Node, given); err != nil {
			return err
		}
		return c.head.redefine(l, &given)
	})
}

// redefine applies the operator's new definition of one of the node's own LSPs.
func (h *headEnd) redefine(l *lsp, given *topologies.LSP) error {
	before := l.own
	l.own = given
	next := l.configured()
	hasPath := !l.ero.Empty()
	if hasPath && (given.Path == nil || slices.Equal(given.Path, before.Path)) {
		next.ero = l.ero
	}
	if err := h.apply(l, next); err != nil {
		l.own = before
		return err
	}
	l.policy = given.Local

	// An LSP without a path needs no PCReq: its report, with an empty ERO, asks for one.
	recompute := hasPath && given.Path == nil && !speaker.SamePathRequest(before, given)
	switch {
	case recompute:
		l.pathNeed = redefinition // first, so that the report revokes the delegation
	case given.Path != nil && l.pathNeed == redefinition:
		l.pathNeed = noNeed
	}
	h.announce(l, 0)
	if recompute {
		h.requester.askForPath(l, redefinition)
	}
	return nil
}

// Delete removes a PCC-initiated LSP.
func (c *Client) Delete(ctx context.Context, name string) error {
	return c.callFor(ctx, name, func(l *lsp) error {
		if err := checkOwn(l); err != nil {
			return err
		}
		return c.head.withdraw(l, 0, 0)
	})
}

// SetPolicy sets the local policy of the PCE-initiated LSP of that name, whether
// or not it exists yet. The topology's LSPs have their policies from the start.
func (c *Client) SetPolicy(given topologies.LSP) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.head.policies[given.Name] = given.Local
	if l := c.head.lsps.byName[given.Name]; l != nil && l.own == nil {
		l.policy = given.Local
	}
}

// callFor passes f the named LSP, or nil, and names the LSP in the error.
func (c *Client) callFor(ctx context.Context, name string, f func(*lsp) error) error {
	if err := c.call(ctx, func() error { return f(c.head.lsps.byName[name]) }); err != nil {
		return fmt.Errorf("LSP %q at %s: %w", name, c.config.Node.Name, err)
	}
	return nil
}

func checkOwn(l *lsp) error {
	switch {
	case l == nil:
		return errors.New("there is none of that name")
	case l.own == nil:
		return errors.New("the PCE initiated it")
	}
	return nil
}

func checkDefinition(node *topologies.Node, given topologies.LSP) error {
	switch {
	case given.From != node || given.To == nil:
		return errors.New("it does not lead from this node to another")
	case given.Name == "" || len(given.Name) > longestName:
		return fmt.Errorf("a name has from 1 to %d bytes", longestName)
	case given.Unchecked:
		return nil
	}
	return checkMeasure(given.Measure, given.Dataplane)
}
