package pcc

import (
	"context"
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/topologies"
)

// Create sets up a PCC-initiated LSP, and delegates it to a PCE now or when
// there is one. Without a path it stays down until a PCE gives it one.
func (c *Client) Create(ctx context.Context, given topologies.LSP) error {
	return c.callFor(ctx, given.Name, func(existing *lsp) error {
		if existing != nil {
			return errors.New("the name is in use")
		}
		if err := checkDefinition(c.config.Node, given); err != nil {
			return err
		}
		return c.head.define(&given)
	})
}

// define sets up one of the node's own LSPs.
func (h *headEnd) define(given *topologies.LSP) error {
	_, destination := given.EndPoints()
	l := h.newLSP(given.Name, given.Dataplane, given.To, destination.Is6())
	l.own, l.policy = given, given.Local
	l.controller = h.peers.nextController(l)
	first := h.configured(l)
	if err := h.checkConfigured(l, &first); err != nil {
		return err
	}
	if h.config.Node.RequestFirst && !given.IsExplicit() {
		l.candidate = first.candidate // which decides whether the PCE takes the request
		l.needPath(firstPath)
	}
	if err := h.add(l, first, reference{}); err != nil {
		return err
	}
	requester{h}.askIfNeeded(l)
	return nil
}

// checkConfigured refuses a definition that is too large to report, or does not fit its policy or its protection group.
func (h *headEnd) checkConfigured(l *lsp, next *parameters) error {
	if !next.routes.fitAReport() {
		return fmt.Errorf("it has more than %d segment lists, or %d segments in all", forwarding.MaxShares, maxSegments)
	}
	if code := h.checkMembership(l, next); code != 0 {
		return fmt.Errorf("it does not fit its policy or group: %s", h.codec.ErrorName(code))
	}
	return nil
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
		if given.To != l.tail || given.Dataplane != l.dataplane || given.Color != l.own.Color {
			return errors.New("its tail, its data plane and its color cannot change")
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
	next := h.configured(l)
	hasPath := len(l.routes) > 0
	if hasPath && (!given.IsExplicit() || speaker.SameExplicitRoute(given, before)) {
		next.routes = l.routes
	}
	err := h.checkConfigured(l, &next)
	if err == nil {
		err = h.apply(l, next)
	}
	if err != nil {
		l.own = before
		return err
	}
	l.policy = given.Local

	// An LSP that is delegated without a path needs no PCReq: its report, with an empty ERO, asks for one.
	asks := hasPath || l.pathNeed != noNeed || h.config.Node.RequestFirst
	switch {
	case !given.IsExplicit() && asks && !speaker.SamePathRequest(before, given):
		l.needPath(redefinition) // first, so that the report revokes the delegation
		l.request = reference{}  // and the reply to an earlier request does not move it
	case given.IsExplicit() && l.pathNeed == redefinition:
		l.pathNeed = noNeed
	}
	h.announce(l, reference{})
	requester{h}.askIfNeeded(l)
	return nil
}

// Delete removes a PCC-initiated LSP.
func (c *Client) Delete(ctx context.Context, name string) error {
	return c.callFor(ctx, name, func(l *lsp) error {
		if err := checkOwn(l); err != nil {
			return err
		}
		return c.head.withdraw(l, reference{}, 0)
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

var errNoLSP = errors.New("there is none of that name")

func checkOwn(l *lsp) error {
	switch {
	case l == nil:
		return errNoLSP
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
