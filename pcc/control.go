package pcc

import (
	"context"
	"errors"
	"fmt"
)

// Delegate gives control of an LSP to the named PCE, after revoking it from any
// other. An empty name stands for the preferred PCE that has a session.
func (c *Client) Delegate(ctx context.Context, name, pce string) error {
	return c.callFor(ctx, name, func(l *lsp) error {
		s, err := c.sessionWith(pce)
		switch {
		case l == nil:
			return errNoLSP
		case err != nil:
			return err
		case !l.canBeControlledIn(s):
			return fmt.Errorf("the Open of %s does not allow updates of %v LSPs", s.pce.Name, l.dataplane)
		case l.controller != s.pce && !l.isRevocable():
			return errIrrevocable
		}
		delegator{c.head}.handTo(l, s, reference{})
		return nil
	})
}

// Revoke takes control of an LSP from its PCE, until Delegate gives it to one.
// What the PCE has set stays until the State Timeout.
func (c *Client) Revoke(ctx context.Context, name string) error {
	return c.callFor(ctx, name, func(l *lsp) error {
		switch {
		case l == nil:
			return errNoLSP
		case l.controller == nil:
			return errors.New("it is not delegated")
		case !l.isRevocable():
			return errIrrevocable
		}
		delegator{c.head}.revoke(l)
		return nil
	})
}

var errIrrevocable = errors.New("a PCE initiated it, so its PCE must return it first (RFC 8281, section 6)")

func (l *lsp) isRevocable() bool {
	return l.own != nil || l.controller == nil || l.controller.session == nil
}

// sessionWith returns the session with the named PCE, or for "" the preferred one that is up.
func (c *Client) sessionWith(pce string) (*session, error) {
	if pce == "" {
		if s := c.head.peers.firstSession(); s != nil {
			return s, nil
		}
		return nil, errNoSession
	}
	p, err := c.head.peers.named(pce)
	if err != nil {
		return nil, err
	}
	if p.session == nil {
		return nil, fmt.Errorf("the PCC has no session with %s", pce)
	}
	return p.session, nil
}
