// Package pcc is the head-end of LSPs. It keeps a PCEP session with a PCE,
// programs the data plane from the routes that it is given, measures the LSPs,
// reports on them, and acts on its own where their local policy says so.
//
// It reads names, addresses and SIDs from the topology, as a router would from
// its IGP, and never a delay or an impairment.
package pcc

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcc/internal/outbox"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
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
	// Events gets each event, with no time set. It must neither block nor call the client. It may be nil.
	Events func(events.Event)
}

// Client is one node's PCC. Its methods may be called concurrently.
type Client struct {
	config     Config
	codec      *pcep.Codec
	startMeter func(measure.Path, pm.Config, measure.Observer) (meter, error)
	notices    atomic.Uint64 // counts the notifications sent, which happens without the lock

	mu       sync.Mutex // guards what follows, and every LSP and session
	stopped  bool
	session  *session // nil while there is none
	lost     time.Time
	lsps     table
	policies map[string]topologies.LocalPolicy // by name, for LSPs that may not exist yet
	measured int                               // the LSPs that count toward the node's limit
	outbox   *outbox.Outbox[*lsp]
	pacer    *time.Timer // made when a report first has to wait
	requests uint32      // the last Request-ID-number
	counters Counters
	watchers map[*func(model.Container)]bool
}

var (
	errStopped   = errors.New("the PCC has stopped")
	errNoSession = errors.New("the PCC has no session with a PCE")
)

// New returns a client that does nothing until it is run.
func New(config Config) *Client {
	node := config.Node
	c := &Client{
		config:   config,
		codec:    pcep.NewCodec(node.CodePoints, node.Dialect),
		lsps:     table{byID: map[pcep.PLSPID]*lsp{}, byName: map[string]*lsp{}},
		policies: map[string]topologies.LocalPolicy{},
		outbox:   outbox.New(node.MaxReportsPerSecond, node.Index, (*lsp).current),
		watchers: map[*func(model.Container)]bool{},
	}
	c.startMeter = func(path measure.Path, what pm.Config, observer measure.Observer) (meter, error) {
		return config.Meters.Measure(path, what, observer)
	}
	for lsp := range c.ownLSPs {
		c.policies[lsp.Name] = lsp.Local
	}
	return c
}

// ownLSPs yields the topology's LSPs that start at this node.
func (c *Client) ownLSPs(yield func(*topologies.LSP) bool) {
	for i := range c.config.Topology.LSPs {
		if lsp := &c.config.Topology.LSPs[i]; lsp.From == c.config.Node && !yield(lsp) {
			return
		}
	}
}

// Run creates the topology's PCC-initiated LSPs of this node, and keeps a
// session with the PCE until ctx ends. When it returns, the meters have stopped
// and the LSPs are gone, as after a router's restart. A client runs only once.
func (c *Client) Run(ctx context.Context) (err error) {
	defer func() { err = errors.Join(err, c.stop()) }()
	for lsp := range c.ownLSPs {
		if lsp.Initiator != topologies.ByPCC {
			continue
		}
		if err := c.Create(context.WithoutCancel(ctx), *lsp); err != nil {
			return err
		}
	}
	c.keepSession(ctx)
	return nil
}

func (c *Client) stop() (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopped = true
	if c.pacer != nil {
		c.pacer.Stop()
	}
	for _, l := range c.lsps.inOrder() {
		if failure := c.remove(l); failure != nil {
			err = errors.Join(err, fmt.Errorf("remove LSP %q: %w", l.name, failure))
		}
	}
	return err
}

// call runs f with the lock, for a caller from outside.
func (c *Client) call(ctx context.Context, f func() error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stopped {
		return errStopped
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return f()
}

// after runs f with the lock when d has passed, unless the client has stopped.
// Stopping the timer does not recall an f that is waiting for the lock.
func (c *Client) after(d time.Duration, f func()) *time.Timer {
	return time.AfterFunc(d, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if !c.stopped {
			f()
		}
	})
}

// emit records a message from the PCE.
func (c *Client) emit(lsp string, body events.Body) {
	c.record(events.Event{Peer: speaker.PCEName(c.config.Node.Domain), LSP: lsp, Body: body})
}

func (c *Client) record(e events.Event) {
	if c.config.Events != nil {
		e.At = c.config.Node.Name
		c.config.Events(e)
	}
}
