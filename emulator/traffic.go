package emulator

import (
	"fmt"
	"io"
	"net/netip"

	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// load is the traffic of one LSP.
type load struct {
	rate   units.Rate
	way    wayIn // of the stream; zero while there is none
	stream *traffic.Stream
}

// wayIn is where traffic enters: a steering's binding SID, or else the access of the LSP's only list.
type wayIn struct {
	binding te.SID
	tail    *Router
	only    *tunnel
}

// wayInto returns the zero wayIn for an LSP that is not set up.
func (r *Router) wayInto(l *lsp) wayIn {
	if s := l.steering; s != nil {
		return wayIn{binding: s.Binding, tail: r.network.Router(s.Tail)}
	}
	return wayIn{only: l.lists[0]}
}

// SendTraffic loads the named LSP, which starts at this router, at a rate
// counted at the IP layer. It runs until it is changed or the LSP is removed; 0 stops it.
// The traffic of an LSP that is in an SR Policy or a protection group takes whichever LSP forwards.
func (r *Router) SendTraffic(lsp string, rate units.Rate) error {
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	l := r.lsps[lsp]
	if l == nil || len(l.lists) == 0 && l.steering == nil {
		return fmt.Errorf("LSP %s %w at %s", lsp, traffic.ErrNotSetUp, r.node.Name)
	}
	if err := l.load.end(); err != nil {
		return err
	}
	l.load.rate = rate
	return r.directTraffic(l)
}

// directTraffic moves an LSP's traffic if its way in has changed.
func (r *Router) directTraffic(l *lsp) (err error) {
	rate, way := l.load.rate, r.wayInto(l)
	if rate == 0 || way == l.load.way {
		return nil
	}
	err = l.load.end()
	l.load.rate = rate
	switch {
	case err != nil:
	case way.only != nil:
		l.load.stream, err = way.only.startTraffic(rate)
	case way.tail != nil:
		l.load.stream, err = r.startFlows(l.name, rate, way)
	}
	if err == nil {
		l.load.way = way
	}
	return err
}

func (l *load) end() error {
	stream := l.stream
	*l = load{}
	return stream.Stop()
}

// startTraffic sends from the edge: one flow, or many if the routers share flows among paths of equal cost.
func (t *tunnel) startTraffic(rate units.Rate) (*traffic.Stream, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	a, err := t.openAccess()
	if err != nil {
		return nil, err
	}
	n := t.head.network
	payload, to := traffic.Payload(rate, a.destination), netip.AddrPortFrom(a.destination, traffic.DiscardPort)
	if n.topology.ECMP {
		flows := &traffic.Flows{Source: edgeIPv4, Destination: to}
		if to.Addr().Is6() {
			flows.Source = edgeIPv6
		}
		return n.streams.Start(t.list.LSP, rate, flows.Sender(payload, a.edge.Inject), io.NopCloser(nil))
	}
	socket, err := a.edge.ListenUDP(netip.AddrPort{})
	if err != nil {
		return nil, err
	}
	return n.streams.Start(t.list.LSP, rate, func() error {
		_, err := socket.WriteToUDPAddrPort(payload, to)
		return err
	}, socket)
}

// startFlows sends many flows to a binding SID, for the kernel to divide.
func (r *Router) startFlows(lsp string, rate units.Rate, way wayIn) (*traffic.Stream, error) {
	from, to := r.node.RouterID, way.tail.node.RouterID
	if way.binding.Address.IsValid() {
		from, to = r.node.IPv6, way.tail.node.IPv6
	}
	// Nobody reads the socket. It keeps the tail from answering with ICMP errors.
	sink, err := way.tail.ListenUDP(netip.AddrPortFrom(to, 0))
	if err != nil {
		return nil, err
	}
	flows := &traffic.Flows{Source: from, Destination: traffic.AddressOf(sink), Binding: way.binding.Segment()}
	return r.network.streams.Start(lsp, rate, flows.Sender(traffic.Payload(rate, to), r.Inject), sink)
}
