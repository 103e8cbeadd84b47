package pcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/witness"
	"github.com/pceplab/pceplab/internal/system/transport"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

const (
	dialTimeout = 10 * time.Second

	// The wait before a new attempt doubles from the first to the last (RFC 5440, section 6.2).
	firstRetry = time.Second
	lastRetry  = 16 * time.Second
	// Only a session that lasts this long makes the wait start over. One that
	// is refused for its first message must not.
	steadySession = 10 * time.Second
)

// link is an established session, with its witness if it has one.
type link struct {
	*pcep.Session
	tap  *witness.Tap
	open *pcep.Open // the PCC's own
}

// connector opens a client's sessions with one PCE. It runs without the lock.
type connector struct {
	*core
	pce *peer
}

// keepSession connects again and again until ctx ends. serve runs each session to its end.
func (c connector) keepSession(ctx context.Context, serve func(link)) {
	// A millisecond for each node keeps a large lab from calling all at once.
	stagger := time.Duration(c.config.Node.Index) * time.Millisecond
	wait, lastReason := firstRetry, ""
	for sessionID := uint8(0); ; sessionID++ {
		wire, err := c.connect(ctx, sessionID)
		switch {
		case err == nil:
			began := time.Now()
			serve(wire)
			lastReason = ""
			if time.Since(began) >= steadySession {
				wait = firstRetry
			}
		case ctx.Err() == nil && explain(err) != lastReason:
			lastReason = explain(err)
			c.locked(func() { c.emitFrom(c.pce, "", events.Session{State: events.SessionDown, Reason: lastReason}) })
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait + stagger):
			wait = min(2*wait, lastRetry)
		}
	}
}

func (c connector) connect(ctx context.Context, sessionID uint8) (link, error) {
	dialing, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	conn, err := c.pce.Dial(dialing)
	if err != nil {
		return link{}, err
	}
	node := c.config.Node
	secure, err := transport.ClientTLS(cmp.Or(c.pce.TLS, node.TLS), node.Name, conn.RemoteAddr())
	if err != nil {
		return link{}, errors.Join(err, conn.Close())
	}
	config := pcep.Config{Codec: c.codec, Role: pcep.PCC, TLS: secure, Open: c.open(sessionID)}
	tap := witness.Attach(ctx, conn, &config)
	wire, err := pcep.Establish(ctx, conn, config)
	if err != nil {
		tap.End()
	}
	return link{wire, tap, &config.Open}, err
}

// open announces all that the PCC can do, except for what the node's keys leave out.
func (c connector) open(sessionID uint8) pcep.Open {
	node := c.config.Node
	open := pcep.Open{
		Keepalive: node.Keepalive, DeadTimer: node.DeadTimer, SessionID: sessionID,
		Stateful: true, Update: true, Initiate: true,
		MSD: lablimit.MSD(node, te.SRMPLS), SRv6MSD: lablimit.MSD(node, te.SRv6), ResolvesNAI: true,
		AssociationTypes: associationTypes, Color: true, SRPolicy: &pcep.SRPolicyCapability{Stateless: true},
		Measure: node.Capabilities,
	}
	if c.steers {
		open.Multipath = &pcep.MultipathCapability{Paths: forwarding.MaxShares, Weight: true}
	}
	speaker.Restrict(&open, node.Encodings)
	return open
}

// explain says why no session came up, in the same words each time. So it
// leaves out the connection's source port.
func explain(err error) string {
	if end, ok := errors.AsType[*pcep.End](err); ok {
		plain := *end
		plain.Err = withoutSource(end.Err)
		return plain.Error()
	}
	return fmt.Sprintf("cannot connect: %v", withoutSource(err))
}

func withoutSource(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Source != nil {
		return errors.New(strings.Replace(err.Error(), op.Source.String()+"->", "", 1))
	}
	return err
}
