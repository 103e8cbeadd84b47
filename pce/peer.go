package pce

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/internal/speaker/witness"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/srp"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// peer is one session and all that the PCE knows through it. It hands each
// message to the part that deals with it.
//
// Two goroutines do a peer's work. The reader applies messages, and the worker
// searches for paths. So a report never waits for a search, and one peer never
// waits for another.
type peer struct {
	session
	up     atomic.Bool   // the session is established, and has not ended
	synced chan struct{} // closed at the end of state synchronization
	gone   chan struct{} // closed once the session has ended and is forgotten

	reports   reportHandler // takes PCRpt
	commands  commander     // sends PCInitiate and PCUpd, and takes their answers
	placer    placer        // gives PCInitiate and PCUpd their paths and attributes
	responder *responder    // answers PCReq

	mu         sync.Mutex // guards what follows
	ended      bool
	lsps       *lspdb.DB
	unanswered *srp.Tracker
	queue      *workQueue
	hold       *overwhelm.Hold // the peer is overwhelmed
	counters   Counters
}

func newPeer(s *Server, name string, node *topologies.Node) *peer {
	p := &peer{
		session: session{server: s, name: name, node: node},
		synced:  make(chan struct{}),
		gone:    make(chan struct{}),
		lsps:    lspdb.New(s.ted, s.codec, node),
	}
	p.reports = reportHandler{p}
	p.commands = commander{p}
	p.placer = placer{p}
	p.responder = newResponder(p)
	p.unanswered = srp.NewTracker(&p.mu, p.commands.expire)
	p.queue = newWorkQueue(&p.mu)
	p.hold = overwhelm.NewHold(&p.mu, p.verifyIntents)
	return p
}

func (p *peer) locked(f func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	f()
}

// run is the reader. It returns when the session has ended and the worker has too.
func (p *peer) run(ctx context.Context, conn net.Conn) {
	defer p.server.peers.release(p)
	if err := p.establish(ctx, conn); err != nil {
		if end, ok := errors.AsType[*pcep.End](err); ok && end.Code == pcep.ErrSecondSession {
			p.emit("", refusal(end.Code, "the peer has a session already")) // and its first one is not down
		} else if ctx.Err() == nil {
			p.emit("", events.Session{State: events.SessionDown, Reason: err.Error()})
		}
		return
	}
	p.emit("", events.Session{State: events.SessionUp})

	ctx, cancel := context.WithCancel(ctx)
	var tasks sync.WaitGroup
	tasks.Go(func() { worker{p}.run(ctx) })
	tasks.Go(func() {
		<-ctx.Done()
		p.wire.Close(pcep.CloseNoReason)
	})
	cause := p.read(ctx)
	p.tap.End()
	cancel()
	p.forget(cause)
	p.emit("", events.Session{State: events.SessionDown, Reason: cause.Error()})
	tasks.Wait()
}

func (p *peer) establish(ctx context.Context, conn net.Conn) (err error) {
	s := p.server
	config := pcep.Config{
		Codec: s.codec, Role: pcep.PCE, Open: s.open, TLS: s.tls, ReuseReports: true,
		Accept: func(*pcep.Open) pcep.ErrorCode { return s.peers.claim(ctx, p) },
		Refused: func(e *pcep.DecodeError) {
			p.emit("", refusal(e.Code, e.Error()))
			p.responder.noteRefused(ctx, e)
		},
	}
	config.Open.SessionID = uint8(s.sessions.Add(1))
	p.tap = witness.Attach(ctx, conn, &config)
	p.wire, err = pcep.Establish(ctx, conn, config)
	if err != nil {
		p.tap.End()
		return err
	}
	p.local = addressOf(conn.LocalAddr())
	p.common = s.open.Measure.Common(p.wire.Peer().Measure)
	// The overwhelm state cannot change while it is observed, so the peer hears of it exactly once.
	s.monitor.Observe(func(state overwhelm.State) {
		p.up.Store(true)
		if state.Active {
			p.tellOverwhelm(state)
		}
	})
	return nil
}

// messagesPerTurn is how many messages of one peer are read before the other peers have their turn.
const messagesPerTurn = 16

// read handles messages until the session ends, and returns why it did.
func (p *peer) read(ctx context.Context) error {
	for handled := 0; ; {
		m, err := p.wire.Receive()
		if err != nil {
			return err
		}
		p.handle(m)
		if request, ok := m.(*pcep.PCReq); ok {
			p.responder.enqueue(ctx, request)
			continue
		}
		handled++
		if handled%messagesPerTurn == 0 {
			p.server.yield()
		}
	}
}

func (p *peer) handle(m pcep.Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.tap.Release()
	switch m := m.(type) {
	case *pcep.PCRpt:
		for i := 0; i < len(m.Reports) && !p.ended; i++ {
			p.reports.handle(&m.Reports[i])
		}
	case *pcep.PCReq:
		if hasMisplacedBinding(m) {
			p.emit("", events.Refusal{Reason: "a PCReq has a TE-PATH-BINDING TLV (RFC 9604, section 5)"})
			p.wire.Close(pcep.CloseMalformed)
		}
		p.responder.note(m)
	case *pcep.PCNtf:
		for _, n := range m.Notifications {
			p.handleNotification(n)
		}
	case *pcep.PCErr:
		for _, e := range m.Errors {
			p.commands.handleError(e)
		}
	default:
		p.refuse("", pcep.NewError(pcep.ErrCapabilityNotSupported), "a PCE takes no "+m.MessageType().String())
	}
}

func (p *peer) handleNotification(n pcep.Notification) {
	switch n.Kind {
	case pcep.OverwhelmEntered:
		p.emitReceived("", speaker.OverwhelmEvent(n))
		p.hold.Begin(n.Duration)
	case pcep.OverwhelmCleared:
		p.emitReceived("", speaker.OverwhelmEvent(n))
		p.hold.End()
		p.verifyIntents()
	case pcep.CancelledByPCC:
		p.responder.cancel(n.RequestIDs)
	default:
	}
}

// verifyIntents has the worker send the measurement attributes that the PCC may
// lack, after a time in which it was overwhelmed or had no session.
func (p *peer) verifyIntents() {
	for _, l := range p.lsps.All() {
		if l.Intent != nil {
			l.Verify = true
			p.schedule(l.Key())
		}
	}
}

// schedule has the worker decide about an LSP. Before the end of state
// synchronization it does nothing, since every LSP is scheduled then.
func (p *peer) schedule(lsp lspdb.Key) {
	if p.isSynced() {
		p.queue.push(lsp)
	}
}

func (p *peer) isSynced() bool {
	select {
	case <-p.synced:
		return true
	default:
		return false
	}
}

// forget gives back all that the session held (RFC 8231, section 5.6).
func (p *peer) forget(cause error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ended = true
	p.up.Store(false)
	p.hold.End()
	p.queue.clear()
	for _, request := range p.unanswered.All() {
		p.commands.finish(request, p.cutShort(request.Name, cause))
	}
	for _, l := range p.lsps.All() {
		p.leaveGroups(l)
	}
	p.lsps.Clear()
}
