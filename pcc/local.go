package pcc

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// Create sets up a PCC-initiated LSP, and delegates it to the PCE now or when
// there is one. Without a path it stays down until the PCE gives it one.
func (c *Client) Create(ctx context.Context, given topologies.LSP) error {
	return c.callFor(ctx, given.Name, func(existing *lsp) error {
		if existing != nil {
			return errors.New("the name is in use")
		}
		if err := c.check(given); err != nil {
			return err
		}
		l := &lsp{
			name: given.Name, dataplane: given.Dataplane, tail: given.To, own: &given, policy: given.Local,
			delegated: c.session != nil && c.session.Peer().Update,
		}
		return c.add(l, l.defined(), 0)
	})
}

// Update gives a PCC-initiated LSP a new definition. The LSP stays on the path
// that it has, unless the definition names another than it did before.
func (c *Client) Update(ctx context.Context, given topologies.LSP) error {
	return c.callFor(ctx, given.Name, func(l *lsp) error {
		if err := checkOwn(l); err != nil {
			return err
		}
		if given.To != l.tail || given.Dataplane != l.dataplane {
			return errors.New("its tail and its data plane cannot change")
		}
		if err := c.check(given); err != nil {
			return err
		}
		before := l.own
		l.own = &given
		next := l.defined()
		if !l.ero.Empty() && (given.Path == nil || slices.Equal(given.Path, before.Path)) {
			next.ero = l.ero
		}
		if err := c.apply(l, next); err != nil {
			l.own = before
			return err
		}
		l.policy = given.Local
		c.changed(l, 0)
		return nil
	})
}

// Delete removes a PCC-initiated LSP.
func (c *Client) Delete(ctx context.Context, name string) error {
	return c.callFor(ctx, name, func(l *lsp) error {
		if err := checkOwn(l); err != nil {
			return err
		}
		return c.withdraw(l, 0, 0)
	})
}

// SetPolicy sets the local policy of the PCE-initiated LSP of that name, whether
// or not it exists yet. Those of the topology have theirs from the start.
func (c *Client) SetPolicy(given topologies.LSP) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.policies[given.Name] = given.Local
	if l := c.lsps.byName[given.Name]; l != nil && l.own == nil {
		l.policy = given.Local
	}
}

// callFor passes f the named LSP, or nil, and names it in the error.
func (c *Client) callFor(ctx context.Context, name string, f func(*lsp) error) error {
	if err := c.call(ctx, func() error { return f(c.lsps.byName[name]) }); err != nil {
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

func (c *Client) check(given topologies.LSP) error {
	switch {
	case given.From != c.config.Node || given.To == nil:
		return errors.New("it does not lead from this node to another")
	case given.Name == "" || len(given.Name) > longestName:
		return fmt.Errorf("a name has from 1 to %d bytes", longestName)
	case given.Unchecked:
		return nil
	}
	return checkMeasure(given.Measure, given.Dataplane)
}

// defined returns the plan of one of the node's own LSPs before any PCE changes it.
func (l *lsp) defined() plan {
	p := plan{ero: pinned(l.dataplane, l.own.Path), Attributes: pcep.NewAttributes(l.own.Constraints)}
	p.IRO, p.Measure = speaker.Include(l.own.Via), l.provisioned
	if !l.own.MeasuredByNMS {
		p.Measure = overlay(l.own.Measure, l.provisioned)
	}
	return p
}
