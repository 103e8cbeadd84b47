package embedded

import (
	"cmp"
	"net/netip"
	"sync"

	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// bindingRecorder is a data plane that remembers the binding label or SID of each LSP. It is a speakers.Ingress.
type bindingRecorder struct {
	pcc.Dataplane
	setUp func(lsp string) // is told of each new LSP

	mu     sync.Mutex
	latest map[string]te.Segment
}

func (b *bindingRecorder) Program(lsp string, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	path, recorded, err := b.Dataplane.Program(lsp, dataplane, explicit)
	if err != nil {
		return path, recorded, err
	}
	b.mu.Lock()
	_, moved := b.latest[lsp]
	b.latest[lsp] = path.Binding
	b.mu.Unlock()
	if !moved {
		b.setUp(lsp)
	}
	return path, recorded, nil
}

func (b *bindingRecorder) Remove(lsp string) error {
	b.mu.Lock()
	delete(b.latest, lsp)
	b.mu.Unlock()
	return b.Dataplane.Remove(lsp)
}

// noRoute is a label that no router has a route for (RFC 3032 reserves it), so packets that carry it go nowhere.
const noRoute te.Label = 15

// Entry leads nowhere for an LSP that is not set up, since the packets must not take the IGP's path instead.
func (b *bindingRecorder) Entry(lsp string, _ *topologies.Node) (te.Segment, netip.Addr) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return cmp.Or(b.latest[lsp], te.Segment{Label: noRoute}), netip.Addr{}
}
