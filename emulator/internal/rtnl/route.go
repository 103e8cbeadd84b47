package rtnl

import (
	"encoding/binary"
	"net/netip"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/te"
)

// Route is an IPv4 or IPv6 route.
type Route struct {
	To     netip.Prefix
	Device Device
	Via    netip.Addr // optional
	OnLink bool       // Via is on Device, whatever its address
	Source netip.Addr // the source that local packets prefer; optional
	Local  bool       // To is delivered here
	Encap  Encap      // optional
}

// Host is the prefix that holds only address.
func Host(address netip.Addr) netip.Prefix { return netip.PrefixFrom(address, address.BitLen()) }

// Replace installs the route, atomically replacing an earlier one.
func (r Route) Replace() Request {
	request, header := r.request(unix.RTM_NEWROUTE, upsert)
	request.AddData(nl.NewRtAttr(unix.RTA_OIF, nl.Uint32Attr(uint32(r.Device.Index))))
	switch {
	case r.Local:
		header.Scope = unix.RT_SCOPE_HOST
	case r.Via.IsValid():
		request.AddData(nl.NewRtAttr(unix.RTA_GATEWAY, r.Via.AsSlice()))
	default:
		header.Scope = unix.RT_SCOPE_LINK
	}
	if r.OnLink {
		header.Flags |= unix.RTNH_F_ONLINK
	}
	if r.Source.IsValid() {
		request.AddData(nl.NewRtAttr(unix.RTA_PREFSRC, r.Source.AsSlice()))
	}
	for _, attribute := range r.Encap.routeAttributes() {
		request.AddData(attribute)
	}
	return request
}

// Delete removes the route to r.To.
func (r Route) Delete() Request {
	request, header := r.request(unix.RTM_DELROUTE, 0)
	header.Scope = unix.RT_SCOPE_NOWHERE
	return request
}

func (r Route) request(kind, flags int) (Request, *nl.RtMsg) {
	header := routeHeader(family(r.To.Addr()), r.To.Bits())
	if r.Local {
		header.Type, header.Table = unix.RTN_LOCAL, unix.RT_TABLE_LOCAL
	}
	request := nl.NewNetlinkRequest(kind, flags)
	request.AddData(header)
	request.AddData(nl.NewRtAttr(unix.RTA_DST, r.To.Masked().Addr().AsSlice()))
	return request, header
}

func routeHeader(family, bits int) *nl.RtMsg {
	header := nl.NewRtMsg()
	header.Family, header.Dst_len, header.Protocol = uint8(family), uint8(bits), unix.RTPROT_STATIC
	return header
}

// LabelRoute replaces a packet's top label and sends it on. Through Loopback,
// the same node then forwards what is left.
type LabelRoute struct {
	In     te.Label
	Out    []te.Label // top first; none pops the label
	Device Device
	Via    netip.Addr // not for Loopback
}

// Replace installs the route, atomically replacing an earlier one.
func (r LabelRoute) Replace() Request {
	request := r.request(unix.RTM_NEWROUTE, upsert)
	request.AddData(nl.NewRtAttr(unix.RTA_OIF, nl.Uint32Attr(uint32(r.Device.Index))))
	for _, attribute := range r.hopAttributes() {
		request.AddData(attribute)
	}
	return request
}

func (r LabelRoute) hopAttributes() (attributes []*nl.RtAttr) {
	if len(r.Out) > 0 {
		attributes = append(attributes, nl.NewRtAttr(unix.RTA_NEWDST, labelStack(r.Out...)))
	}
	if r.Via.IsValid() {
		via := binary.NativeEndian.AppendUint16(nil, uint16(family(r.Via)))
		attributes = append(attributes, nl.NewRtAttr(unix.RTA_VIA, append(via, r.Via.AsSlice()...)))
	}
	return attributes
}

// Delete removes the route for r.In.
func (r LabelRoute) Delete() Request { return r.request(unix.RTM_DELROUTE, 0) }

func (r LabelRoute) request(kind, flags int) Request {
	const labelBits = 20
	request := nl.NewNetlinkRequest(kind, flags)
	request.AddData(routeHeader(unix.AF_MPLS, labelBits))
	request.AddData(nl.NewRtAttr(unix.RTA_DST, labelStack(r.In)))
	return request
}

func labelStack(labels ...te.Label) []byte {
	numbers := make([]int, len(labels))
	for i, label := range labels {
		numbers[i] = int(label)
	}
	return nl.EncodeMPLSStack(numbers...)
}
