package pcc

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// core is what the parts of a client share: the configuration, the session, and one lock.
//
// Work enters through the client's methods, the session's reader, a meter's
// observer, a gNMI call or a timer. Each of these takes the lock, so the
// methods of the parts all assume that it is held.
type core struct {
	config     Config
	codec      *pcep.Codec
	startMeter func(measure.Path, pm.Config, measure.Observer) (meter, error)

	// notificationsSent is apart from the other counters because an overwhelm monitor sends without the lock.
	notificationsSent atomic.Uint64

	mu       sync.Mutex // guards what follows, and every part, LSP and session
	stopped  bool
	session  *session // nil while there is none
	counters Counters
}

var errStopped = errors.New("the PCC has stopped")

func newCore(config Config) *core {
	return &core{
		config: config,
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

// emitReceived records what a message of the PCE said, unless a witness of the session does that.
func (c *core) emitReceived(lsp string, body events.Body) {
	if c.session.tap == nil {
		c.emitFromPCE(lsp, body)
	}
}

// emitFromPCE records an event of the session with the PCE.
func (c *core) emitFromPCE(lsp string, body events.Body) {
	c.emit(events.Event{Peer: topofile.PCEName(c.config.Node.Domain), LSP: lsp, Body: body})
}

func (c *core) emit(e events.Event) {
	if c.config.Events != nil {
		e.At = c.config.Node.Name
		c.config.Events(e)
	}
}
