package embedded

import (
	"maps"
	"net/netip"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// bindingRecorder is a forwarding.Plane that remembers how packets enter each LSP. It is a
// speakers.Ingress and a speakers.PolicyIngress.
type bindingRecorder struct {
	forwarding.Plane
	setUp func(lsp string) // is told of each new LSP

	mu        sync.Mutex
	lists     map[string]map[te.PathID]te.Segment // each list's own binding, by LSP
	steerings map[string]forwarding.Steering      // by name, with the Binding in use
}

func newBindingRecorder(plane forwarding.Plane, setUp func(lsp string)) *bindingRecorder {
	return &bindingRecorder{
		Plane: plane, setUp: setUp,
		lists: map[string]map[te.PathID]te.Segment{}, steerings: map[string]forwarding.Steering{},
	}
}

func (b *bindingRecorder) Program(list forwarding.List, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	path, recorded, err := b.Plane.Program(list, dataplane, explicit)
	if err == nil {
		b.meet(list.LSP)
		b.mu.Lock()
		defer b.mu.Unlock()
		b.lists[list.LSP][list.ID] = path.Binding
	}
	return path, recorded, err
}

// meet tells the lab of an LSP that is new.
func (b *bindingRecorder) meet(lsp string) {
	b.mu.Lock()
	isNew := b.lists[lsp] == nil
	if isNew {
		b.lists[lsp] = map[te.PathID]te.Segment{}
	}
	b.mu.Unlock()
	if isNew {
		b.setUp(lsp)
	}
}

func (b *bindingRecorder) Remove(list forwarding.List) error {
	b.mu.Lock()
	delete(b.lists[list.LSP], list.ID)
	b.mu.Unlock()
	return b.Plane.Remove(list)
}

func (b *bindingRecorder) forget(lsp string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.lists, lsp)
}

func (b *bindingRecorder) Steer(s forwarding.Steering) (te.SID, error) {
	binding, err := b.Plane.Steer(s)
	if err != nil {
		return binding, err
	}
	for _, lsp := range s.Members {
		b.meet(lsp)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.steerings[s.Name] = forwarding.Steering{Binding: binding, Members: slices.Clone(s.Members), Shares: slices.Clone(s.Shares)}
	return binding, nil
}

func (b *bindingRecorder) Unsteer(name string) error {
	b.mu.Lock()
	delete(b.steerings, name)
	b.mu.Unlock()
	return b.Plane.Unsteer(name)
}

// noRoute is a label that no router has a route for (RFC 3032 reserves it), so packets that carry it go nowhere.
const noRoute te.Label = 15

// Entry is the steering's binding SID if the LSP forwards for one, or is alone in it with several lists, and else
// the LSP's first list. It leads nowhere for an LSP that is not set up, since the packets
// must not take the IGP's path instead.
func (b *bindingRecorder) Entry(lsp string, _ *topologies.Node) (te.Segment, netip.Addr) {
	b.mu.Lock()
	defer b.mu.Unlock()
	_, hasOnePath := b.lists[lsp][0]
	for _, s := range b.steerings {
		if slices.ContainsFunc(s.Shares, func(share forwarding.Share) bool { return share.List.LSP == lsp }) ||
			!hasOnePath && slices.Equal(s.Members, []string{lsp}) {
			return s.Binding.Segment(), netip.Addr{}
		}
	}
	if lists := b.lists[lsp]; len(lists) > 0 {
		return lists[slices.Min(slices.Collect(maps.Keys(lists)))], netip.Addr{}
	}
	return te.Segment{Label: noRoute}, netip.Addr{}
}

// PolicyEntry leads nowhere for an LSP that is in no steering.
func (b *bindingRecorder) PolicyEntry(lsp string) te.Segment {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, s := range b.steerings {
		if slices.Contains(s.Members, lsp) {
			return s.Binding.Segment()
		}
	}
	return te.Segment{Label: noRoute}
}
