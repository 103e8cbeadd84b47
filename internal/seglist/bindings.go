package seglist

import (
	"sync"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxBindings is more than a lab can have, and bounds what a peer can make an observer hold.
const maxBindings = 1 << 17

// Bindings are the binding SIDs that head-ends have taken during a run, which the
// topology need not have. It is safe for concurrent use, and its zero value is empty.
type Bindings struct {
	mu    sync.Mutex
	bound map[binding][]*topologies.LSP // each has one LSP, of which only the ends are known
}

// binding is a binding SID where it is known: a label at one node, or an SRv6 SID at all.
type binding struct {
	node *topologies.Node
	sid  te.SID
}

func bindingAt(node *topologies.Node, sid te.SID) binding {
	if sid.Address.IsValid() {
		return binding{sid: sid}
	}
	return binding{node, sid}
}

// Add notes that a binding SID of head leads to tail.
func (b *Bindings) Add(head, tail *topologies.Node, sid te.SID) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.bound == nil || len(b.bound) == maxBindings {
		b.bound = map[binding][]*topologies.LSP{}
	}
	b.bound[bindingAt(head, sid)] = []*topologies.LSP{{From: head, To: tail}}
}

// Remove forgets a binding SID of head.
func (b *Bindings) Remove(head *topologies.Node, sid te.SID) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.bound, bindingAt(head, sid))
}

// bound returns the LSPs that a binding SID leads into, for a packet that is at a node, or nil.
func (e Ends) bound(at *topologies.Node, sid te.SID) []*topologies.LSP {
	given := e.Topology.Bound(at, sid)
	if e.Bindings == nil {
		return given
	}
	e.Bindings.mu.Lock()
	defer e.Bindings.mu.Unlock()
	taken := e.Bindings.bound[bindingAt(at, sid)]
	if taken == nil || given != nil && given[0].To == taken[0].To {
		return given // which also has their routes
	}
	return taken
}
