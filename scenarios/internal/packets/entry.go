// Package packets sends packets into an LSP, whoever runs its head-end, and
// finds from the links where they went.
package packets

import (
	"fmt"
	"net"
	"net/netip"

	"github.com/vishvananda/netlink"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Entry is how packets get from one node on their way to another.
type Entry struct {
	Head, Tail *topologies.Node
	// Binding is the label or SID that leads into the LSP. Without one, Head routes by the destination.
	Binding te.Segment
	// Destination is one of Tail's addresses, or one that it is given on first use.
	Destination netip.Addr
}

// IsPlain reports whether nothing tells the entry's packets from any others to its tail.
func (e Entry) IsPlain() bool { return e.Binding == te.Segment{} && e.isForLoopback() }

func (e Entry) isForLoopback() bool {
	return e.Destination == e.Tail.RouterID || e.Destination == e.Tail.IPv6
}

// listen opens a UDP socket at the entry's tail, and returns the flows that go to it.
func (e Entry) listen(network *emulator.Network) (*net.UDPConn, *traffic.Flows, error) {
	tail := network.Router(e.Tail)
	if !e.isForLoopback() {
		err := tail.Do(func() error {
			loopback := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: 1}}
			return netlink.AddrReplace(loopback, &netlink.Addr{IPNet: netlink.NewIPNet(e.Destination.AsSlice())})
		})
		if err != nil {
			return nil, nil, fmt.Errorf("give %s the address %v: %w", e.Tail.Name, e.Destination, err)
		}
	}
	socket, err := tail.ListenUDP(netip.AddrPort{})
	if err != nil {
		return nil, nil, err
	}
	flows := &traffic.Flows{
		Source: e.Head.RouterID, Destination: netip.AddrPortFrom(e.Destination, traffic.AddressOf(socket).Port()), Binding: e.Binding,
	}
	if e.Destination.Is6() {
		flows.Source = e.Head.IPv6
	}
	return socket, flows, nil
}

// inject starts an LSP's stream of traffic through the entry.
func (e Entry) inject(network *emulator.Network, streams *traffic.Streams, lsp string, rate units.Rate) error {
	// Nobody reads the socket. It keeps the tail from answering with ICMP errors.
	sink, flows, err := e.listen(network)
	if err != nil {
		return err
	}
	send := flows.Sender(traffic.Payload(rate, e.Destination), network.Router(e.Head).Inject)
	_, err = streams.Start(lsp, rate, send, sink)
	return err
}
