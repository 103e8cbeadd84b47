// Package pce is a stateful, service-aware path computation element. It needs
// no lab: a [Server] takes PCEP sessions from any listener, and [Compute] finds
// a path with no session at all.
package pce

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/internal/system/transport"
	"github.com/pceplab/pceplab/pce/internal/assoc"
	"github.com/pceplab/pceplab/pce/internal/brpc"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// Config describes a Server.
type Config struct {
	Topology *topologies.Topology

	// Name chooses one of Topology.PCEs, whose keys the server then has. Empty means Topology.PCE.
	Name string

	// Domain limits the server to one of the topology's domains. Empty means the whole network.
	Domain string

	// Dial connects to the PCE of another domain. If it is nil, no path leaves Domain.
	Dial func(ctx context.Context, domain string) (net.Conn, error)

	// Events receives what the server sees, without the time; it may be nil. It is
	// called from several goroutines, which wait for it, and must not call the server.
	Events func(events.Event)
}

// Server is a PCE. Its methods are safe for concurrent use.
//
// Locks are taken in this order: placing, a peer's, the monitor's, and then any one of the others.
type Server struct {
	config     Config
	name       string
	settings   *topologies.PCE
	codec      *pcep.Codec
	open       pcep.Open
	tls        *tls.Config
	ted        *ted.DB
	intents    *intents
	groups     assoc.Table
	peers      *peerTable
	monitor    *overwhelm.Monitor
	neighbours *brpc.Clients

	turnstile chan struct{} // holds the one peer that is about to have another turn
	searches  chan struct{} // a token for each search in progress
	placing   sync.Mutex    // held from the search for a path with bandwidth or groups until its request is sent
	measured  lspdb.Limit   // max-measured-lsps
	sessions  atomic.Uint32 // numbers the Opens
	served    atomic.Bool
}

// maxSearches bounds the memory of path computation, which is some tens of megabytes a search at worst.
const maxSearches = 16

// New returns a server that has not begun to serve.
func New(config Config) (*Server, error) {
	t := config.Topology
	switch {
	case t == nil:
		return nil, errors.New("a PCE needs a topology")
	case config.Domain != "" && !slices.Contains(t.Domains, config.Domain):
		return nil, fmt.Errorf("unknown domain %q; the topology has %q", config.Domain, t.Domains)
	}
	if config.Name != "" {
		at := slices.IndexFunc(t.PCEs, func(p topologies.PCE) bool { return p.Name == config.Name })
		if at < 0 {
			return nil, fmt.Errorf("the topology has no PCE named %q under pces", config.Name)
		}
		t = new(*t) // a copy, in which all the server's parts find its keys
		t.PCE = t.PCEs[at]
		config.Topology = t
	}
	s := &Server{
		config:    config,
		name:      cmp.Or(config.Name, topofile.PCEName(config.Domain)),
		settings:  &t.PCE,
		codec:     pcep.NewCodec(t.PCE.CodePoints, t.PCE.Dialect),
		ted:       ted.New(t, config.Domain),
		intents:   newIntents(),
		peers:     newPeerTable(),
		turnstile: make(chan struct{}, 1),
		searches:  make(chan struct{}, maxSearches),
		measured:  lspdb.Limit{Most: t.PCE.MaxMeasuredLSPs},
	}
	s.open = newOpen(s.settings, s.codec)
	var err error
	s.tls, err = transport.ServerTLS(t.PCE.TLS)
	if err != nil {
		return nil, err
	}
	for i := range t.LSPs {
		if lsp := &t.LSPs[i]; lsp.Initiator == topologies.ByPCE && s.initiatesAt(lsp.From) {
			s.intents.put(lsp)
		}
	}
	s.monitor = overwhelm.NewMonitor(t.PCE.Overwhelm, s.announceOverwhelm)
	s.neighbours = brpc.NewClients(t.Domains, s.connectTo)
	return s, nil
}

// owns reports whether a node is in the server's domain.
func (s *Server) owns(n *topologies.Node) bool {
	return s.config.Domain == "" || n.Domain == s.config.Domain
}

// initiatesAt reports whether the server is to initiate the topology's LSPs that start at a node.
// Of several PCEs only the node's first does, and the others go by what the node reports.
func (s *Server) initiatesAt(head *topologies.Node) bool {
	return s.owns(head) && (len(head.PCEs) == 0 || head.PCEs[0] == s.settings.Name)
}

// SetLink tells the server that a link has lost or regained its carrier. No LSP moves because of that alone.
func (s *Server) SetLink(link *topologies.Link, up bool) { s.ted.SetUp(link, up) }

// Learn gives the server what was measured on the direction of a link that leaves through port.
func (s *Server) Learn(port *topologies.Port, measured pm.LinkInterval) { s.ted.Learn(port, measured) }

func (s *Server) announceOverwhelm(state overwhelm.State) {
	for _, p := range s.peers.list() {
		p.tellOverwhelm(state)
	}
}

func (s *Server) emit(peer, lsp string, body events.Body) {
	if s.config.Events != nil {
		s.config.Events(events.Event{At: s.name, Peer: peer, LSP: lsp, Body: body})
	}
}

// connectTo opens a session to the PCE of another domain, in which this one is the PCC.
func (s *Server) connectTo(ctx context.Context, domain string) (*pcep.Session, error) {
	if s.config.Dial == nil {
		return nil, errors.New("the address of its PCE is not known")
	}
	conn, err := s.config.Dial(ctx, domain)
	if err != nil {
		return nil, err
	}
	secure, err := transport.ClientTLS(s.settings.TLS, s.name, conn.RemoteAddr())
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	open := pcep.Open{Keepalive: s.open.Keepalive, DeadTimer: s.open.DeadTimer, SessionID: uint8(s.sessions.Add(1))}
	return pcep.Establish(ctx, conn, pcep.Config{Codec: s.codec, Role: pcep.PCC, Open: open, TLS: secure})
}
