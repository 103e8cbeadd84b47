package emulator

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/te"
)

// gate is a segment that counts packets. It sends them through a veth pair whose ends
// are both in its router, which then goes on with the next segment.
type gate struct {
	router *Router
	sid    te.SID
	port   Port // the end that transmits
}

// gateNeighbors is the range that the next hops of SRv6 gates come from.
var gateNeighbors = netip.MustParseAddr("fdff:2::")

func (r *Router) openGate(dataplane te.Dataplane) (*gate, error) {
	sid, err := r.takeSID(dataplane)
	if err != nil {
		return nil, err
	}
	newPort := func() Port {
		device := r.network.newDevice("")
		device.Name = fmt.Sprintf("gate%d", device.Index)
		return Port{r.Host, device}
	}
	g, far := &gate{r, sid, newPort()}, newPort()
	if err := cable(g.port, far); err != nil {
		return nil, errors.Join(err, r.releaseSID(sid))
	}
	err = errors.Join(r.ns.Set(far.acceptLabels()), g.port.awaitCarrier(), g.port.Apply(g.routes(far.device)...))
	if err != nil {
		return nil, errors.Join(err, g.close())
	}
	return g, nil
}

func (g *gate) routes(far rtnl.Device) []rtnl.Request {
	near := g.port.device
	if !g.sid.Address.IsValid() {
		return []rtnl.Request{
			near.AddNeighbor(edgeGateway, far),
			rtnl.LabelRoute{In: g.sid.Label, Device: near, Via: edgeGateway}.Replace(),
		}
	}
	neighbor := offset(gateNeighbors, uint32(near.Index))
	return []rtnl.Request{
		near.AddNeighbor(neighbor, far),
		rtnl.Route{To: rtnl.Host(neighbor), Device: near}.Replace(),
		g.router.sidRoute(g.sid.Address, rtnl.EndX(neighbor)).Replace(),
	}
}

func (g *gate) close() error {
	return errors.Join(g.router.releaseSID(g.sid), g.port.Apply(g.port.device.Delete()))
}

// gates count the data that a steering gives to one segment list. Flows to one destination take
// several lists, so the tail can tell the lists apart only by a segment that the packets carry,
// as with the path segment of RFC 9545.
type gates struct {
	entry, exit *gate
	segments    []te.Segment // through the entry, the list and the exit
	overhead    uint64       // bytes around each IP packet at the entry
}

func (t *tunnel) openGates() (*gates, error) {
	entry, err := t.head.openGate(t.dataplane)
	if err != nil {
		return nil, err
	}
	exit, err := t.tail.openGate(t.dataplane)
	if err != nil {
		return nil, errors.Join(err, entry.close())
	}
	g := &gates{entry: entry, exit: exit, segments: []te.Segment{entry.sid.Segment(), t.binding, exit.sid.Segment()}}
	g.overhead = ethernetHeader + 2*labelEntry
	if t.dataplane == te.SRv6 {
		g.segments = append(g.segments, te.Segment{SID: t.tail.node.Decap()})
		g.overhead = ethernetHeader + ipv6Header + srhHeader + sidSize*uint64(len(g.segments)) + bindingSRH
	}
	return g, nil
}

func (g *gates) close() error { return errors.Join(g.entry.close(), g.exit.close()) }
