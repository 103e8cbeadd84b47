package emulator

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"sync"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
)

// tunnelID numbers the LSPs of a lab. Their addresses and device names come from it.
type tunnelID uint32

const (
	firstTunnel tunnelID = 1
	lastTunnel  tunnelID = topofile.MaxLabLSPs
)

// tunnel is an LSP in the kernel. Probes and traffic enter it through one
// binding SID at the head, so replacing that route moves both at once.
type tunnel struct {
	id         tunnelID
	dataplane  te.Dataplane
	head, tail *Router
	source     netip.Addr // local at the head; the tail routes it back along the reverse path
	binding    te.Segment

	// The previous route keeps its labels, for its packets in flight.
	current, previous route

	mu      sync.Mutex // guards what follows
	access  *access    // made on first use
	removed bool
}

var sourceNet = netip.MustParseAddr("198.19.0.0")

// offset adds n to the last 32 bits of an address.
func offset(address netip.Addr, n uint32) netip.Addr {
	bytes := address.AsSlice()
	low := bytes[len(bytes)-4:]
	binary.BigEndian.PutUint32(low, binary.BigEndian.Uint32(low)+n)
	sum, _ := netip.AddrFromSlice(bytes)
	return sum
}

// Program sets up the named LSP along an explicit route, or moves it there
// without losing a packet. It returns how to measure it, and the route as recorded.
func (r *Router) Program(lsp string, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	n := r.network
	n.mu.Lock()
	defer n.mu.Unlock()
	walk, err := n.follow(r.node, dataplane, explicit)
	if err != nil {
		return measure.Path{}, nil, err
	}
	t, existed := r.tunnels[lsp]
	if !existed {
		if t, err = r.openTunnel(lsp, dataplane, n.Router(walk.tail())); err != nil {
			return measure.Path{}, nil, err
		}
	}
	if t.tail.node != walk.tail() || t.dataplane != dataplane {
		return measure.Path{}, nil, fmt.Errorf("the LSP is %v to %s, but the route is %v to %s",
			t.dataplane, t.tail.node.Name, dataplane, walk.tail().Name)
	}
	route, err := t.program(walk)
	if err != nil {
		if !existed {
			err = errors.Join(err, r.remove(lsp))
		}
		return measure.Path{}, nil, err
	}
	path := measure.Path{
		Dataplane: dataplane, Source: t.source, Tail: t.tail.node.RouterID,
		Binding: t.binding, Return: route.back, Counters: t.counters,
	}
	if dataplane == te.SRv6 {
		path.Tail = t.tail.node.IPv6
	}
	return path, route.recorded, nil
}

func (r *Router) openTunnel(lsp string, dataplane te.Dataplane, tail *Router) (*tunnel, error) {
	id, ok := r.network.tunnels.take()
	if !ok {
		return nil, fmt.Errorf("%w: the lab already has %d LSPs", lablimit.ErrExceeded, lastTunnel)
	}
	t := &tunnel{id: id, dataplane: dataplane, head: r, tail: tail}
	if dataplane == te.SRv6 {
		const bindingFunction = 0xb << 16
		t.binding.SID = offset(r.node.Locator.Masked().Addr(), bindingFunction+2*uint32(id))
		t.source = t.binding.SID.Next()
	} else {
		label, err := r.takeBindingLabel(tail)
		if err != nil {
			r.network.tunnels.free(id)
			return nil, err
		}
		t.binding.Label, t.source = label, offset(sourceNet, uint32(id))
	}
	r.tunnels[lsp] = t
	return t, nil
}

// takeBindingLabel prepares both ends for an MPLS LSP. The label is taken last, so that no failure has to return it.
func (r *Router) takeBindingLabel(tail *Router) (te.Label, error) {
	if err := errors.Join(r.wake(), tail.wake()); err != nil {
		return 0, err
	}
	return r.takeLabel()
}

func (r *Router) takeLabel() (te.Label, error) {
	label, ok := r.labels.take()
	if !ok {
		return 0, fmt.Errorf("%w: node %s has used all its %d labels", lablimit.ErrExceeded, r.node.Name, topofile.MaxLabLabels)
	}
	return label, nil
}

// program works from the tail to the head, so that the path is whole before a packet takes it.
func (t *tunnel) program(w walk) (route route, err error) {
	if t.dataplane == te.MPLSTE {
		route, err = t.signal(w)
	} else {
		route, err = t.head.network.segmentRoute(t.dataplane, w)
	}
	if err != nil {
		return route, err
	}
	if err := t.bind(route); err != nil {
		if t.current.forward != nil {
			err = errors.Join(err, t.bind(t.current))
		}
		return route, errors.Join(err, release(route.hops))
	}
	stale := t.previous.hops
	t.current, t.previous = route, t.current
	return route, release(stale)
}

func (t *tunnel) bind(r route) error {
	if err := t.tail.ns.Apply(t.returnRoute(r.back)); err != nil {
		return fmt.Errorf("route back from %s: %w", t.tail.node.Name, err)
	}
	if err := t.head.ns.Apply(t.sourceRoute().Replace(), t.bindingRoute(r.forward)); err != nil {
		return fmt.Errorf("bind %d segments: %w", len(r.forward), err)
	}
	return nil
}

func (t *tunnel) sourceRoute() rtnl.Route {
	return rtnl.Route{To: rtnl.Host(t.source), Device: rtnl.Loopback, Local: true}
}

// bindingRoute sends the LSP's packets along segments. With none, it removes the route.
func (t *tunnel) bindingRoute(segments []te.Segment) rtnl.Request {
	switch {
	case t.dataplane == te.SRv6 && len(segments) == 0:
		return rtnl.Route{To: rtnl.Host(t.binding.SID)}.Delete()
	case t.dataplane == te.SRv6:
		return t.head.sidRoute(t.binding.SID, rtnl.EndB6Encaps(sids(segments)...)).Replace()
	case len(segments) == 0:
		return rtnl.LabelRoute{In: t.binding.Label}.Delete()
	}
	return rtnl.LabelRoute{In: t.binding.Label, Out: labels(segments), Device: rtnl.Loopback}.Replace()
}

// returnRoute brings the reply of a reflector that knows no return path back
// along segments. With none, it removes the route.
func (t *tunnel) returnRoute(segments []te.Segment) rtnl.Request {
	switch {
	case len(segments) == 0:
		return rtnl.Route{To: rtnl.Host(t.source)}.Delete()
	case t.dataplane == te.SRv6:
		return t.tail.sidRoute(t.source, rtnl.Insert(sids(segments)...)).Replace()
	}
	return rtnl.Route{To: rtnl.Host(t.source), Device: rtnl.Loopback, Encap: rtnl.Push(labels(segments)...)}.Replace()
}

// Disable stops the named LSP from forwarding until it is programmed again.
func (r *Router) Disable(lsp string) error {
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	t := r.tunnels[lsp]
	if t == nil {
		return nil
	}
	t.current.forward = nil
	return r.ns.Apply(t.bindingRoute(nil))
}

// Remove takes the named LSP, and its traffic, out of the kernel.
func (r *Router) Remove(lsp string) error {
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	return r.remove(lsp)
}

func (r *Router) remove(lsp string) error {
	t := r.tunnels[lsp]
	if t == nil {
		return nil
	}
	delete(r.tunnels, lsp)
	r.network.tunnels.free(t.id)
	r.labels.free(t.binding.Label)
	return errors.Join(
		t.closeAccess(),
		r.ns.Apply(t.bindingRoute(nil), t.sourceRoute().Delete()),
		t.tail.ns.Apply(t.returnRoute(nil)),
		release(t.current.hops), release(t.previous.hops))
}
