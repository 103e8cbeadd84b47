package brpc

import (
	"context"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
)

// requestTimeout is how long another PCE has to connect and answer.
const requestTimeout = 20 * time.Second

// Clients holds a session to the PCE of each neighbouring domain, opened when
// it is first needed. It is safe for concurrent use.
type Clients struct {
	connect func(ctx context.Context, domain string) (*pcep.Session, error)
	clients map[string]*client
	readers sync.WaitGroup
}

type client struct {
	connecting sync.Mutex // held while a session is opened or closed
	closed     bool
	session    *pcep.Session

	mu      sync.Mutex
	lastID  uint32
	waiting map[uint32]waiter
}

type waiter struct {
	session *pcep.Session
	answer  chan answer
}

type answer struct {
	reply pcep.Reply
	err   error
}

// NewClients returns clients for the domains, which open their sessions with connect.
func NewClients(domains []string, connect func(ctx context.Context, domain string) (*pcep.Session, error)) *Clients {
	c := &Clients{connect: connect, clients: map[string]*client{}}
	for _, domain := range domains {
		c.clients[domain] = &client{waiting: map[uint32]waiter{}}
	}
	return c
}

// Ask is Domain.Ask.
func (c *Clients) Ask(ctx context.Context, domain string, r pcep.Request) (pcep.Reply, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, requestTimeout, fmt.Errorf("no answer within %v", requestTimeout))
	defer cancel()
	client := c.clients[domain]
	session, err := c.open(ctx, domain)
	if err != nil {
		return pcep.Reply{}, err
	}
	w := waiter{session, make(chan answer, 1)}
	client.mu.Lock()
	client.lastID = max(1, client.lastID+1)
	r.ID = client.lastID
	client.waiting[r.ID] = w
	client.mu.Unlock()
	if err := session.Send(&pcep.PCReq{Requests: []pcep.Request{r}}); err != nil {
		client.deliver(session, answer{err: err}, r.ID)
	}
	select {
	case a := <-w.answer:
		return a.reply, a.err
	case <-ctx.Done():
		client.deliver(session, answer{}, r.ID)
		return pcep.Reply{}, context.Cause(ctx)
	}
}

func (c *Clients) open(ctx context.Context, domain string) (*pcep.Session, error) {
	client := c.clients[domain]
	client.connecting.Lock()
	defer client.connecting.Unlock()
	if client.closed {
		return nil, net.ErrClosed
	}
	if client.session == nil {
		session, err := c.connect(ctx, domain)
		if err != nil {
			return nil, err
		}
		client.session = session
		c.readers.Go(func() { client.read(session, domain) })
	}
	return client.session, nil
}

func (c *client) read(session *pcep.Session, domain string) {
	for {
		m, err := session.Receive()
		switch m := m.(type) {
		case nil:
			c.connecting.Lock()
			c.session = nil
			c.connecting.Unlock()
			c.deliver(session, answer{err: err})
			return
		case *pcep.PCRep:
			for _, reply := range m.Replies {
				c.deliver(session, answer{reply: reply}, reply.ID)
			}
		case *pcep.PCErr:
			for _, e := range m.Errors {
				reason := fmt.Sprintf("the PCE of domain %s refused: %s", domain, session.Codec().ErrorName(e.Code))
				c.deliver(session, answer{err: &query.Error{Code: e.Code, Reason: reason}}, e.RequestIDs...)
			}
		}
	}
}

// deliver ends the wait for some requests of a session, or for all if none is named.
func (c *client) deliver(session *pcep.Session, a answer, ids ...uint32) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for id, w := range c.waiting {
		if w.session == session && (len(ids) == 0 || slices.Contains(ids, id)) {
			delete(c.waiting, id)
			w.answer <- a
		}
	}
}

// Close ends the sessions, and waits for them.
func (c *Clients) Close() {
	for _, client := range c.clients {
		client.connecting.Lock()
		client.closed = true
		if client.session != nil {
			client.session.Close(pcep.CloseNoReason)
		}
		client.connecting.Unlock()
	}
	c.readers.Wait()
}
