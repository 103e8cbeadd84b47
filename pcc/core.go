package pcc

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// core is what the parts of a client share: the configuration, the data plane, and one lock.
//
// Work enters through the client's methods, a session's reader, a meter's
// observer, a gNMI call, the IGP or a timer. Each of these takes the lock, so
// the methods of the parts all assume that it is held.
type core struct {
	config     Config
	codec      *pcep.Codec
	plane      forwarding.Plane
	steers     bool // the data plane has binding SIDs and several segment lists
	startMeter func(measure.Path, pm.Config, measure.Observer) (meter, error)

	// notificationsSent is apart from the other counters because an overwhelm monitor sends without the lock.
	notificationsSent atomic.Uint64

	mu       sync.Mutex // guards what follows, and every part, LSP and session
	stopped  bool
	counters Counters
}

var errStopped = errors.New("the PCC has stopped")

func newCore(config Config) *core {
	plane, steers := newPlane(config.Dataplane)
	return &core{
		config: config,
		plane:  plane,
		steers: steers,
		codec:  pcep.NewCodec(config.Node.CodePoints, config.Node.Dialect),
		startMeter: func(path measure.Path, what pm.Config, observer measure.Observer) (meter, error) {
			return config.Meters.Measure(path, what, observer)
		},
	}
}

func (c *core) locked(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
}

// call runs f with the lock, unless the client has stopped or ctx has ended.
func (c *core) call(ctx context.Context, f func() error) error {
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
func (c *core) after(d time.Duration, f func()) *time.Timer {
	return time.AfterFunc(d, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if !c.stopped {
			f()
		}
	})
}

// emitFrom records an event of the session with a PCE.
func (c *core) emitFrom(pce *peer, lsp string, body events.Body) {
	c.emit(events.Event{Peer: pce.Name, LSP: lsp, Body: body})
}

func (c *core) emit(e events.Event) {
	if c.config.Events != nil {
		e.At = c.config.Node.Name
		c.config.Events(e)
	}
}
