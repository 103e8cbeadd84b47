package emulator

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/te"
)

// access is how data enters and leaves an LSP that is in no steering.
// Each end is a device that
// nothing else uses, so the kernel's device counters are the LSP's counters.
type access struct {
	edge        *Host
	entry       Port // at the head; its far end is in the edge namespace
	exit        Port // a dummy device at the tail
	destination netip.Addr
	overhead    uint64 // bytes around each IP packet at the entry
}

// The edge's own addresses, its gateway, and the ranges that LSPs' destinations come from.
var (
	edgeIPv4         = netip.MustParseAddr("100.127.255.254")
	edgeGateway      = netip.MustParseAddr("100.127.255.253")
	edgeIPv6         = netip.MustParseAddr("fdff:ffff::1")
	destinationsIPv4 = netip.MustParseAddr("100.64.0.0")
	destinationsIPv6 = netip.MustParseAddr("fdff:1::")
)

const (
	ethernetHeader = 14
	labelEntry     = 4
	ipv6Header     = 40
	srhHeader      = 8
	sidSize        = 16
	bindingSRH     = srhHeader + 2*sidSize // the binding SID and the destination
)

var errRemoved = errors.New("the LSP has been removed")

// openAccess makes the LSP's devices on first use. The caller holds the tunnel's lock.
func (t *tunnel) openAccess() (*access, error) {
	switch {
	case t.removed:
		return nil, errRemoved
	case t.access != nil:
		return t.access, nil
	}
	n := t.head.network
	edge, err := n.hosts.openEdge(n.topology.ECMP)
	if err != nil {
		return nil, fmt.Errorf("edge namespace: %w", err)
	}
	name := fmt.Sprintf("lsp%d", t.id)
	customer := Port{edge, n.newDevice(name)}
	a := &access{edge: edge, entry: Port{t.head.Host, n.newDevice(name)}, exit: Port{t.tail.Host, n.newDevice(name)}}
	if err := cable(customer, a.entry); err != nil {
		return nil, err
	}
	err = errors.Join(
		customer.Apply(a.steer(t, customer.device)...),
		a.exit.Apply(
			a.exit.device.AddDummy(), a.exit.device.SetUp(true), a.exit.device.AddNeighbor(a.destination, a.exit.device),
			rtnl.Route{To: rtnl.Host(a.destination), Device: a.exit.device}.Replace()),
		t.head.ns.Set(a.entry.acceptLabels()), customer.awaitCarrier())
	if err != nil {
		return nil, errors.Join(err, a.remove())
	}
	t.access = a
	t.addCounters(counter{port: a.entry, receives: true, overhead: a.overhead}, counter{port: a.exit})
	return a, nil
}

// steer chooses the destination, and has the edge address its packets to the binding SID.
func (a *access) steer(t *tunnel, device rtnl.Device) []rtnl.Request {
	if t.dataplane == te.SRv6 {
		a.destination, a.overhead = offset(destinationsIPv6, uint32(t.id)), ethernetHeader+bindingSRH
		return []rtnl.Request{
			device.AddNeighbor(t.binding.SID, a.entry.device),
			rtnl.Route{To: rtnl.Host(t.binding.SID), Device: device}.Replace(),
			rtnl.Route{To: rtnl.Host(a.destination), Device: device, Encap: rtnl.Insert(t.binding.SID)}.Replace(),
		}
	}
	a.destination, a.overhead = offset(destinationsIPv4, uint32(t.id)), ethernetHeader+labelEntry
	return []rtnl.Request{
		device.AddNeighbor(edgeGateway, a.entry.device),
		rtnl.Route{
			To: rtnl.Host(a.destination), Device: device, Via: edgeGateway, OnLink: true,
			Source: edgeIPv4, Encap: rtnl.Push(t.binding.Label),
		}.Replace(),
	}
}

func (a *access) remove() error {
	return errors.Join(a.entry.Apply(a.entry.device.Delete()), a.exit.Apply(a.exit.device.Delete()))
}
