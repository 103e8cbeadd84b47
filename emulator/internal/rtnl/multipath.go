package rtnl

import (
	"encoding/binary"
	"net/netip"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// Multipath is an IPv4 or IPv6 route whose flows the kernel divides among next hops. It tells
// flows apart by their addresses, and for IPv6 by the flow label too. Route.Delete removes it.
type Multipath struct {
	To     netip.Prefix
	Source netip.Addr // the source that local packets prefer; optional
	Hops   []NextHop
}

// NextHop is one of the ways that a Multipath route offers.
type NextHop struct {
	Device Device
	Via    netip.Addr
	Encap  Encap // optional
	Weight uint8 // 0 counts as 1
}

// Replace installs the route in place of an earlier one, with no moment at which there is none.
func (m Multipath) Replace() Request {
	request, _ := Route{To: m.To}.request(unix.RTM_NEWROUTE, upsert)
	if m.Source.IsValid() {
		request.AddData(nl.NewRtAttr(unix.RTA_PREFSRC, m.Source.AsSlice()))
	}
	var hops []byte
	for _, hop := range m.Hops {
		attributes := append(hop.Encap.routeAttributes(), nl.NewRtAttr(unix.RTA_GATEWAY, hop.Via.AsSlice()))
		hops = appendNextHop(hops, hop.Device, hop.Weight, attributes)
	}
	request.AddData(nl.NewRtAttr(unix.RTA_MULTIPATH, hops))
	return request
}

// LabelMultipath is several routes for one label, which get equal parts of the flows. The kernel
// tells flows apart by their labels and, under four labels at most, by their IP addresses. It has
// no weights, so a route is listed several times instead. LabelRoute.Delete removes them all.
type LabelMultipath []LabelRoute

// MaxLabelHops is how many routes of up to four labels each surely fit the kernel's 4,096 bytes for
// one LabelMultipath, if none has Via.
const MaxLabelHops = 120

// Replace installs the routes, atomically replacing the earlier ones. There must be at least one.
func (m LabelMultipath) Replace() Request {
	request := m[0].request(unix.RTM_NEWROUTE, upsert)
	var hops []byte
	for _, route := range m {
		hops = appendNextHop(hops, route.Device, 1, route.hopAttributes())
	}
	request.AddData(nl.NewRtAttr(unix.RTA_MULTIPATH, hops))
	return request
}

// appendNextHop appends a struct rtnexthop and its attributes.
func appendNextHop(b []byte, device Device, weight uint8, attributes []*nl.RtAttr) []byte {
	var body []byte
	for _, attribute := range attributes {
		body = append(body, attribute.Serialize()...)
	}
	const noFlags = 0
	b = binary.NativeEndian.AppendUint16(b, uint16(unix.SizeofRtNexthop+len(body)))
	b = binary.NativeEndian.AppendUint32(append(b, noFlags, max(weight, 1)-1), uint32(device.Index))
	return append(b, body...)
}
