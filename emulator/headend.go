package emulator

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
)

// headEnd is what a router holds for LSPs. The network's lock guards it.
type headEnd struct {
	labels       pool[te.Label]
	highestLabel te.Label // that the kernel's table has room for
	functions    pool[function]
	services     map[te.Label]bool // the service labels of LSPs that end here

	lsps      map[string]*lsp      // those that start here, by name
	steerings map[string]*steering // by name
	bindings  map[te.SID]*steering // by binding SID
}

func newHeadEnd() headEnd {
	return headEnd{
		labels: newPool(lablimit.FirstLabel, lablimit.LastLabel), functions: newPool(firstFunction, lastFunction),
		services: map[te.Label]bool{},
		lsps:     map[string]*lsp{}, steerings: map[string]*steering{}, bindings: map[te.SID]*steering{},
	}
}

// lsp is all that a head-end has under one LSP's name.
type lsp struct {
	name     string
	lists    map[te.PathID]*tunnel
	steering *steering // that it is a member of, or nil
	group    string    // the bidirectional group that its lists join when they are programmed
	load     load
}

// lspNamed returns an LSP, which it makes on first use.
func (h *headEnd) lspNamed(name string) *lsp {
	if h.lsps[name] == nil {
		h.lsps[name] = &lsp{name: name, lists: map[te.PathID]*tunnel{}}
	}
	return h.lsps[name]
}

// tunnelOf returns nil for a list that is not programmed.
func (h *headEnd) tunnelOf(list forwarding.List) *tunnel {
	if l := h.lsps[list.LSP]; l != nil {
		return l.lists[list.ID]
	}
	return nil
}

// tunnels returns the LSP's lists in the order of their IDs.
func (l *lsp) tunnels() (all []*tunnel) {
	for _, id := range slices.Sorted(maps.Keys(l.lists)) {
		all = append(all, l.lists[id])
	}
	return all
}

// Program sets up the named LSP along an explicit route, or moves it there
// without losing a packet. It returns how to measure it, and the route as recorded.
func (r *Router) Program(lsp string, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	return plane{r}.Program(forwarding.List{LSP: lsp}, dataplane, explicit)
}

// Disable stops the named LSP from forwarding until it is programmed again.
func (r *Router) Disable(lsp string) (err error) {
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	l := r.lsps[lsp]
	if l == nil {
		return nil
	}
	for _, t := range l.tunnels() {
		err = errors.Join(err, t.disable())
	}
	return errors.Join(err, r.refresh(l))
}

// Remove takes the named LSP, and its traffic, out of the kernel.
func (r *Router) Remove(lsp string) error {
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	l := r.lsps[lsp]
	if l == nil {
		return nil
	}
	err := l.load.end()
	for id := range l.lists {
		err = errors.Join(err, r.removeList(l, id))
	}
	delete(r.lsps, lsp)
	return err
}

// removeList takes the flows off a list before it removes the list.
func (r *Router) removeList(l *lsp, id te.PathID) error {
	t := l.lists[id]
	delete(l.lists, id)
	return errors.Join(r.refresh(l), t.close())
}

// refresh brings an LSP's counters, its steering and its traffic in line with its lists.
func (r *Router) refresh(l *lsp) error {
	err := l.prepareCounters()
	if l.steering != nil {
		err = errors.Join(err, l.steering.install())
	}
	return errors.Join(err, r.directTraffic(l))
}

func (l *lsp) prepareCounters() (err error) {
	for _, t := range l.tunnels() {
		err = errors.Join(err, t.setSteered(l.steering != nil || t.list.ID != 0))
	}
	return err
}

// Forwarding returns the means to steer among LSPs and segment lists. It is exported for pceplab's own packages.
func (r *Router) Forwarding() forwarding.Plane { return plane{r} }

// plane is a router as a forwarding.Plane.
type plane struct{ router *Router }

func (p plane) Program(list forwarding.List, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	r, n := p.router, p.router.network
	n.mu.Lock()
	defer n.mu.Unlock()
	walk, err := n.follow(r.node, dataplane, explicit)
	if err != nil {
		return measure.Path{}, nil, err
	}
	t := r.tunnelOf(list)
	existed := t != nil
	if !existed {
		if t, err = r.openTunnel(list, dataplane, n.Router(walk.tail())); err != nil {
			return measure.Path{}, nil, err
		}
	}
	if t.tail.node != walk.tail() || t.dataplane != dataplane {
		return measure.Path{}, nil, fmt.Errorf("the LSP is %v to %s, but the route is %v to %s",
			t.dataplane, t.tail.node.Name, dataplane, walk.tail().Name)
	}
	l := r.lspNamed(list.LSP)
	l.lists[list.ID] = t
	if err = t.program(walk, l.group); err == nil {
		err = r.refresh(l)
	}
	if err != nil {
		if !existed {
			err = errors.Join(err, r.removeList(l, list.ID))
		}
		return measure.Path{}, nil, err
	}
	return t.path(), t.current.recorded, nil
}

func (p plane) Remove(list forwarding.List) error {
	r := p.router
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	if r.tunnelOf(list) == nil {
		return nil
	}
	return r.removeList(r.lsps[list.LSP], list.ID)
}
