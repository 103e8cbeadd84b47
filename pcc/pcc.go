// Package pcc is the head-end of LSPs. It keeps a PCEP session with each PCE,
// programs the data plane from the routes that it is given, measures the LSPs,
// reports on them, and acts on its own where their local policy says so.
//
// It reads names, addresses and SIDs from the topology, as a router would from
// its IGP, and never a delay or an impairment.
package pcc

import (
	"context"
	"errors"
	"net"
	"sync"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Dataplane forwards the LSPs that start at one node.
type Dataplane interface {
	// Program sets up the named LSP along an explicit route, or moves it there
	// make-before-break. It returns how to measure it, and the route as recorded.
	Program(lsp string, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error)
	// Disable stops the named LSP from forwarding until it is programmed again.
	Disable(lsp string) error
	// Remove takes the named LSP away. Like Disable, it accepts a name that was never programmed.
	Remove(lsp string) error
}

// Config is what a client runs on.
type Config struct {
	Topology  *topologies.Topology
	Node      *topologies.Node
	Dataplane Dataplane
	Meters    *measure.Node

	// Dial connects to the PCE, with the node's TCP-MD5 key if it has one. The client adds TLS.
	Dial func(context.Context) (net.Conn, error)
	// PCEs takes the place of Dial if there are several, in the order of preference.
	// State and measurements go to all, and each LSP is delegated to one.
	PCEs []PCE
	// Events gets each event, with no time set. It must neither block nor call the client. It may be nil.
	Events func(events.Event)
}

// Client is one node's PCC. Its methods may be called concurrently.
type Client struct {
	*core
	head *headEnd
}

var errNoSession = errors.New("the PCC has no session with a PCE")

// New returns a client that does nothing until it is run.
func New(config Config) *Client {
	core := newCore(config)
	c := &Client{core: core, head: newHeadEnd(core)}
	for lsp := range c.configuredLSPs {
		c.head.policies[lsp.Name] = lsp.Local
	}
	return c
}

// configuredLSPs yields the topology's LSPs that start at this node.
func (c *Client) configuredLSPs(yield func(*topologies.LSP) bool) {
	for i := range c.config.Topology.LSPs {
		if lsp := &c.config.Topology.LSPs[i]; lsp.From == c.config.Node && !yield(lsp) {
			return
		}
	}
}

// Run creates the topology's PCC-initiated LSPs of this node, and keeps a
// session with each PCE until ctx ends. When it returns, the meters have stopped
// and the LSPs are gone, as after a router's restart. A client runs only once.
func (c *Client) Run(ctx context.Context) (err error) {
	defer func() { err = errors.Join(err, c.stop()) }()
	c.locked(func() {
		for _, p := range c.head.peers {
			delegator{c.head}.awaitSession(p)
		}
	})
	stopWatching := c.plane.Watch(func() { c.locked(c.head.networkChanged) })
	defer stopWatching()
	for lsp := range c.configuredLSPs {
		if lsp.Initiator != topologies.ByPCC {
			continue
		}
		if err := c.Create(context.WithoutCancel(ctx), *lsp); err != nil {
			return err
		}
	}
	var connectors sync.WaitGroup
	for _, p := range c.head.peers {
		connectors.Go(func() {
			connector{c.core, p}.keepSession(ctx, func(wire link) { serveSession(ctx, c.head, p, wire) })
		})
	}
	connectors.Wait()
	return nil
}

func (c *Client) stop() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopped = true
	for _, p := range c.head.peers {
		p.redelegation.Stop()
		p.reporter.stop()
	}
	return c.head.removeAll()
}

// Request sends a PCReq to the preferred PCE that has a session.
// The answer comes as reply events, or as an error event.
func (c *Client) Request(ctx context.Context, r topologies.Request) error {
	return c.call(ctx, func() error {
		if r.From == nil || (r.To == nil) == (len(r.Leaves) == 0) {
			return errors.New("a request needs a head, and either a tail or leaves")
		}
		s, err := c.sessionWith("")
		if err != nil {
			return err
		}
		return requester{c.head}.send(s, r)
	})
}

// SendRaw puts bytes as they are on the session with the preferred PCE that has one, to test that PCE.
func (c *Client) SendRaw(data []byte) error { return c.SendRawTo("", data) }

// SendRawTo is SendRaw for the named PCE.
func (c *Client) SendRawTo(pce string, data []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, err := c.sessionWith(pce)
	if err != nil {
		return err
	}
	return s.SendRaw(data)
}
