// Package nms is a small network management system, for use cases 3 to 5 of
// draft-gandhi-pce-pm, appendix A. It speaks gNMI to head-ends: it provisions
// measurements, receives their results, and asks the PCE to act on them.
package nms

import (
	"context"
	"net"
	"sync"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/topologies"
)

// Config is what an NMS runs on. Its functions are called concurrently.
type Config struct {
	Topology *topologies.Topology
	// Dial connects to a node's gNMI server.
	Dial func(context.Context, *topologies.Node) (net.Conn, error)
	// Reoptimize asks the PCE for another path for the named LSP.
	Reoptimize func(ctx context.Context, lsp string) error
	// Events gets each event, with no time set. It may be nil.
	Events func(events.Event)
}

// NMS follows every LSP at the heads of those that it manages.
type NMS struct {
	config Config
	policy topologies.NMS
	added  chan struct{} // holds a token while there may be a head to start

	mu      sync.Mutex
	heads   map[*topologies.Node]*head
	waiting []*head // not yet started
}

// New returns an NMS that manages the topology's LSPs once it is run.
func New(config Config) *NMS {
	n := &NMS{config: config, added: make(chan struct{}, 1), heads: map[*topologies.Node]*head{}}
	if policy := config.Topology.NMS; policy != nil {
		n.policy = *policy
	}
	for _, lsp := range config.Topology.LSPs {
		n.Manage(lsp)
	}
	return n
}

// Manage tells the NMS of an LSP that is new or has changed. If the NMS is to
// set its measurements, it does so as soon as the LSP exists. It does not block.
func (n *NMS) Manage(lsp topologies.LSP) {
	if lsp.From.Program.Kind != topologies.Embedded {
		return // only the embedded PCC has the model
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	h := n.heads[lsp.From]
	if h == nil {
		h = newHead(n, lsp.From)
		n.heads[lsp.From], n.waiting = h, append(n.waiting, h)
		signal(n.added)
	}
	h.defined[lsp.Name], h.redefined = lsp, append(h.redefined, lsp.Name)
	signal(h.changed)
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Run keeps a subscription to each head until ctx ends. An NMS runs only once.
func (n *NMS) Run(ctx context.Context) {
	var heads sync.WaitGroup
	defer heads.Wait()
	for {
		select {
		case <-ctx.Done():
			return
		case <-n.added:
		}
		n.mu.Lock()
		for _, h := range n.waiting {
			heads.Go(func() { h.run(ctx) })
		}
		n.waiting = nil
		n.mu.Unlock()
	}
}

func (n *NMS) emit(e events.Event) {
	if n.config.Events != nil {
		e.At = topofile.NMSName
		n.config.Events(e)
	}
}
