package emulator

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"sync"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/forwarding"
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

// tunnel is one segment list of an LSP in the kernel. Probes and traffic enter it
// through one binding SID at the head, so replacing that route moves both at once.
type tunnel struct {
	list       forwarding.List
	id         tunnelID
	dataplane  te.Dataplane
	head, tail *Router
	source     netip.Addr // local at the head; the tail routes it back along the reverse path
	binding    te.Segment

	// The previous route keeps its labels, for its packets in flight.
	current, previous route
	pairing           pairing

	mu             sync.Mutex // guards what follows
	counted        bool       // somebody reads its counters
	steered        bool       // its data comes from a steering
	access         *access    // made on first use
	gates          *gates     // made once it is both counted and steered, with the network's lock held too
	entries, exits []counter
	removed        bool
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

func (r *Router) openTunnel(list forwarding.List, dataplane te.Dataplane, tail *Router) (*tunnel, error) {
	id, ok := r.network.tunnels.take()
	if !ok {
		return nil, fmt.Errorf("%w: the lab already has %d LSPs", lablimit.ErrExceeded, lastTunnel)
	}
	t := &tunnel{list: list, id: id, dataplane: dataplane, head: r, tail: tail}
	if dataplane == te.SRv6 {
		t.binding.SID = r.sidOf(tunnelFunctions + 2*function(id))
		t.source = t.binding.SID.Next()
	} else {
		label, err := r.takeBindingLabel(tail)
		if err != nil {
			r.network.tunnels.free(id)
			return nil, err
		}
		t.binding.Label, t.source = label, offset(sourceNet, uint32(id))
	}
	return t, nil
}

// takeBindingLabel prepares both ends for an MPLS LSP. The label is taken last, so that no failure has to return it.
func (r *Router) takeBindingLabel(tail *Router) (te.Label, error) {
	if err := errors.Join(r.wake(), tail.wake()); err != nil {
		return 0, err
	}
	return r.takeLabel()
}

// path returns how to measure the tunnel.
func (t *tunnel) path() measure.Path {
	path := measure.Path{
		Dataplane: t.dataplane, Source: t.source, Tail: t.tail.node.RouterID,
		Binding: t.binding, Return: t.wayBack(t.current), Counters: t.counters,
	}
	if t.dataplane == te.SRv6 {
		path.Tail = t.tail.node.IPv6
	}
	return path
}

// program works from the tail to the head, so that the path is whole before a packet takes it.
func (t *tunnel) program(w walk, group string) (err error) {
	var route route
	if t.dataplane == te.MPLSTE {
		route, err = t.signal(w)
	} else {
		route, err = t.head.network.segmentRoute(t.dataplane, w)
	}
	if err != nil {
		return err
	}
	if group != "" && t.pairing.turned.IsZero() {
		t.pairing.turned, err = t.tail.takeSID(t.dataplane)
	}
	if err == nil {
		err = t.bind(route)
	}
	if err != nil {
		if t.forwards() {
			err = errors.Join(err, t.bind(t.current), t.leadReplies())
		}
		return errors.Join(err, release(route.hops))
	}
	stale := t.previous.hops
	t.current, t.previous = route, t.current
	return errors.Join(t.join(group), release(stale))
}

func (t *tunnel) forwards() bool { return t.current.forward != nil }

func (t *tunnel) bind(r route) error {
	if err := t.tail.ns.Apply(t.returnRoute(t.wayBack(r))); err != nil {
		return fmt.Errorf("route back from %s: %w", t.tail.node.Name, err)
	}
	if err := t.head.ns.Apply(t.sourceRoute().Replace(), t.head.bindingRoute(t.binding, r.forward)); err != nil {
		return fmt.Errorf("bind %d segments: %w", len(r.forward), err)
	}
	return nil
}

func (t *tunnel) sourceRoute() rtnl.Route {
	return rtnl.Route{To: rtnl.Host(t.source), Device: rtnl.Loopback, Local: true}
}

// bindingRoute sends the packets that come with one of the router's SIDs along segments.
func (r *Router) bindingRoute(binding te.Segment, segments []te.Segment) rtnl.Request {
	if binding.SID.IsValid() {
		return r.sidRoute(binding.SID, rtnl.EndB6Encaps(sids(segments)...)).Replace()
	}
	return rtnl.LabelRoute{In: binding.Label, Out: labels(segments), Device: rtnl.Loopback}.Replace()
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

func (t *tunnel) disable() error {
	t.current.forward = nil
	return errors.Join(t.join(t.pairing.group), t.head.ns.Apply(deleteRoute(t.binding)))
}

// close takes the tunnel out of the kernel.
func (t *tunnel) close() error {
	t.head.network.tunnels.free(t.id)
	t.head.labels.free(t.binding.Label)
	turned := t.pairing.turned
	t.pairing.turned = te.SID{}
	return errors.Join(
		t.join(""), t.tail.releaseSID(turned), t.closeCounters(),
		t.head.ns.Apply(deleteRoute(t.binding), t.sourceRoute().Delete()),
		t.tail.ns.Apply(t.returnRoute(nil)),
		release(t.current.hops), release(t.previous.hops))
}
