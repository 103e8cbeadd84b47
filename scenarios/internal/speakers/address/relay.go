package address

import (
	"context"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"
)

const dialTimeout = 8 * time.Second

// relay carries connections to one address.
type relay struct {
	to netip.AddrPort
	// dial connects as the host would, from the given address if the host has it.
	dial func(ctx context.Context, from netip.Addr, address string) (net.Conn, error)
	// source returns the address that stands for a peer beyond the lab.
	source func(peer netip.Addr) netip.Addr
	// unreachable is told why a peer's connection could not be carried on, unless that is what it last heard for the peer.
	unreachable func(peer netip.Addr, err error)

	lastError sync.Map // netip.Addr to string
}

// serve carries the connections of a TCP listener until ctx ends, and closes it.
func (r *relay) serve(ctx context.Context, l net.Listener) error {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	running.Go(func() {
		<-ctx.Done()
		_ = l.Close() // only to interrupt Accept
	})
	for {
		inner, err := l.Accept()
		if err != nil {
			return err
		}
		running.Go(func() { r.carry(ctx, inner) })
	}
}

func (r *relay) carry(ctx context.Context, inner net.Conn) {
	defer inner.Close()
	peer, _ := netip.ParseAddrPort(inner.RemoteAddr().String())
	dialing, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	outer, err := r.dial(dialing, sourceFor(r.source(peer.Addr()), r.to.Addr()), r.to.String())
	if err != nil {
		if last, _ := r.lastError.Swap(peer.Addr(), err.Error()); last != err.Error() && ctx.Err() == nil {
			r.unreachable(peer.Addr(), err)
		}
		return
	}
	r.lastError.Delete(peer.Addr())
	defer outer.Close()
	defer context.AfterFunc(ctx, func() { _, _ = inner.Close(), outer.Close() })()
	var copying sync.WaitGroup
	copying.Go(func() { pass(outer, inner) })
	pass(inner, outer)
	copying.Wait()
}

// pass copies one direction, and then its end.
func pass(to, from net.Conn) {
	_, err := io.Copy(to, from)
	if half, ok := to.(interface{ CloseWrite() error }); err != nil || !ok || half.CloseWrite() != nil {
		_ = to.Close() // which ends the other direction too
	}
}

// sourceFor is the address to call a PCE from, since it allows one session for each
// (RFC 5440, section 7.15). A host has all of 127.0.0.0/8, so towards that a router-id
// keeps its last three bytes. Towards others it is used whole, if the host has it.
func sourceFor(routerID, pce netip.Addr) netip.Addr {
	if !routerID.Is4() || !pce.Is4() || !pce.IsLoopback() {
		return routerID
	}
	bytes := routerID.As4()
	bytes[0] = 127
	return netip.AddrFrom4(bytes)
}
