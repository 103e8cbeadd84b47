package pce

import (
	"context"
	"errors"
	"net"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// peer is one session, and all that the PCE knows through it. One goroutine
// reads its messages, and another does what takes time, so that reports never
// wait for a search and one peer never waits for another.
type peer struct {
	server *Server
	name   string
	node   *topologies.Node // nil for a stranger

	// These are set before up, and never change.
	session *pcep.Session
	common  pm.Capabilities // what both sides announced
	up      atomic.Bool

	synced chan struct{} // closed at the end of state synchronization
	gone   chan struct{} // closed once the session has ended and is forgotten
	wake   chan struct{}
	inbox  chan *pcep.PCReq
	relays errgroup.Group // the worker's VSPT requests in progress

	mu       sync.Mutex
	ended    bool
	db       database
	orders   orders
	hold     overwhelm.Hold
	chores   chores
	requests map[uint32]bool // those not yet answered; false once the PCC cancels one
	counters Counters
}

// queuedRequests is how many PCReqs may wait. After that the peer is not read until one is done.
const queuedRequests = 64

// maxRelays is how many VSPT requests of a peer are served at once. Each may wait for the next
// domain, and they come from all the PCCs of another: one at a time, a ring of domains would deadlock.
const maxRelays = 64

func newPeer(s *Server, name string, node *topologies.Node) *peer {
	return &peer{
		server: s, name: name, node: node,
		synced: make(chan struct{}), gone: make(chan struct{}), wake: make(chan struct{}, 1), inbox: make(chan *pcep.PCReq, queuedRequests),
		db: newDatabase(), orders: newOrders(), chores: newChores(), requests: map[uint32]bool{},
	}
}

func (p *peer) emit(lsp string, body events.Body) { p.server.emit(p.name, lsp, body) }

func (p *peer) run(ctx context.Context, conn net.Conn) {
	defer p.server.release(p)
	if !p.establish(ctx, conn) {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	var tasks sync.WaitGroup
	tasks.Go(func() { p.work(ctx) })
	tasks.Go(func() {
		<-ctx.Done()
		p.session.Close(pcep.CloseNoReason)
	})
	end := p.read(ctx)
	cancel()
	p.forget(end)
	p.emit("", events.Session{State: events.SessionDown, Reason: end.Error()})
	tasks.Wait()
}

func (p *peer) establish(ctx context.Context, conn net.Conn) bool {
	s := p.server
	config := pcep.Config{
		Codec: s.codec, Role: pcep.PCE, Open: s.open, TLS: s.tls, ReuseReports: true,
		Accept: func(*pcep.Open) pcep.ErrorCode {
			if s.claim(ctx, p) {
				return 0
			}
			return pcep.ErrSecondSession
		},
		Refused: func(e *pcep.DecodeError) { p.emit("", refusal(e.Code, e.Error())) },
	}
	config.Open.SessionID = uint8(s.sessions.Add(1))
	var err error
	if p.session, err = pcep.Establish(ctx, conn, config); err != nil {
		if end, ok := errors.AsType[*pcep.End](err); ok && end.Code == pcep.ErrSecondSession {
			p.emit("", refusal(end.Code, "the peer has a session already")) // which is not down
		} else if ctx.Err() == nil {
			p.emit("", events.Session{State: events.SessionDown, Reason: err.Error()})
		}
		return false
	}
	p.common = s.open.Measure.Common(p.session.Peer().Measure)
	s.monitor.Observe(func(state overwhelm.State) {
		if p.up.Store(true); state.Active {
			p.tellOverwhelm(state)
		}
	})
	p.emit("", events.Session{State: events.SessionUp})
	return true
}

// turn is how many messages a peer gets before the others have theirs.
const turn = 16

// yield ends a peer's turn. Busy peers wait in line at the turnstile and not in
// the scheduler's queue, which thus stays short: a request, or a quiet peer's
// report, is taken up at once instead of after a turn for each of them.
func (s *Server) yield() {
	s.turnstile <- struct{}{}
	runtime.Gosched()
	<-s.turnstile
}

// read returns why the session ended.
func (p *peer) read(ctx context.Context) error {
	for n := 0; ; {
		m, err := p.session.Receive()
		if err != nil {
			return err
		}
		p.handle(m)
		if request, ok := m.(*pcep.PCReq); ok {
			select {
			case p.inbox <- request:
			case <-ctx.Done():
			}
		} else if n++; n%turn == 0 {
			p.server.yield()
		}
	}
}

func (p *peer) handle(m pcep.Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch m := m.(type) {
	case *pcep.PCRpt:
		for i := 0; i < len(m.Reports) && !p.ended; i++ {
			p.report(&m.Reports[i])
		}
	case *pcep.PCReq:
		for i := range m.Requests {
			p.requests[m.Requests[i].ID] = true
			p.counters.Requests++
		}
	case *pcep.PCNtf:
		for _, n := range m.Notifications {
			p.notified(n)
		}
	case *pcep.PCErr:
		for _, e := range m.Errors {
			p.refused(e)
		}
	default:
		p.refuse("", pcep.NewError(pcep.ErrCapabilityNotSupported), "a PCE takes no "+m.MessageType().String())
	}
}

func (p *peer) notified(n pcep.Notification) {
	switch n.Kind {
	case pcep.OverwhelmEntered:
		p.emit("", speaker.OverwhelmEvent(n))
		p.hold.Begin(n.Duration)
		p.signal()
	case pcep.OverwhelmCleared:
		p.emit("", speaker.OverwhelmEvent(n))
		p.endHold()
	case pcep.CancelledByPCC:
		for _, id := range n.RequestIDs {
			if p.requests[id] {
				p.requests[id] = false
			}
		}
	default:
	}
}

// send drops the error: a session that cannot send has ended, and its reader says why.
func (p *peer) send(m pcep.Message) { _ = p.session.Send(m) }

func (p *peer) refuse(lsp string, e *pcep.PCErr, reason string) {
	p.emit(lsp, refusal(e.Errors[0].Code, reason))
	p.send(e)
}

// abort is refuse for a fault that ends the session. The caller holds mu.
func (p *peer) abort(lsp string, code pcep.ErrorCode) {
	p.ended = true
	p.emit(lsp, refusal(code, p.server.codec.ErrorName(code)))
	p.session.Abort(pcep.NewError(code))
}

func refusal(code pcep.ErrorCode, reason string) events.Refusal {
	return events.Refusal{Type: code.Type(), Value: code.Value(), Reason: reason}
}

// forget gives back all that the session held (RFC 8231, section 5.6).
func (p *peer) forget(end error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ended = true
	p.up.Store(false)
	p.hold.End()
	for _, o := range p.orders.bySRP {
		p.finish(o, p.endError(o.name, end))
	}
	for _, l := range p.db.byID {
		p.drop(l)
	}
}

// serviceAware reports whether the peer may be sent service-aware objects that it
// did not ask for. No capability announces those, and FRR drops a whole message
// that has one, so the capabilities to measure stand in.
func (p *peer) serviceAware() bool { return p.session.Peer().Measure != (pm.Capabilities{}) }

// msd is the deepest segment list that a head-end takes. What it says itself goes before the topology.
func (p *peer) msd(head *topologies.Node, d te.Dataplane) uint8 {
	switch open := p.session.Peer(); {
	case d == te.MPLSTE:
		return 0
	case !open.Supports(d):
		return head.MSD
	case d == te.SRv6:
		return open.SRv6MSD
	default:
		return open.MSD
	}
}
