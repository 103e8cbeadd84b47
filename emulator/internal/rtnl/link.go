// Package rtnl builds routing netlink requests without sending them, so that a
// lab's thousands of them can go to the kernel in batches. The netlink
// library's own calls take a round trip each, and cannot choose the index of a
// veth's far end.
package rtnl

import (
	"encoding/binary"
	"net"
	"net/netip"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// Request is one message for the kernel.
type Request = *nl.NetlinkRequest

const upsert = unix.NLM_F_CREATE | unix.NLM_F_REPLACE

// mtu leaves room for the deepest label stack or SRH around a 1,500-byte packet.
const mtu = 9000

// Device is a network device. Its creator chooses the index, which saves asking for it.
type Device struct {
	Name  string
	Index int
}

// Loopback is the device that every namespace has.
var Loopback = Device{Name: "lo", Index: 1}

// MAC is a locally administered address made from the index.
func (d Device) MAC() net.HardwareAddr {
	return binary.BigEndian.AppendUint32([]byte{0x02, 0}, uint32(d.Index))
}

func (d Device) header() *nl.IfInfomsg {
	header := nl.NewIfInfomsg(unix.AF_UNSPEC)
	header.Index = int32(d.Index)
	return header
}

func (d Device) attributes() []*nl.RtAttr {
	one := nl.Uint32Attr(1)
	return []*nl.RtAttr{
		nl.NewRtAttr(unix.IFLA_IFNAME, nl.ZeroTerminated(d.Name)),
		nl.NewRtAttr(unix.IFLA_ADDRESS, d.MAC()),
		nl.NewRtAttr(unix.IFLA_MTU, nl.Uint32Attr(mtu)),
		nl.NewRtAttr(unix.IFLA_NUM_TX_QUEUES, one),
		nl.NewRtAttr(unix.IFLA_NUM_RX_QUEUES, one),
	}
}

func (d Device) create(kind string) (Request, *nl.RtAttr) {
	request := nl.NewNetlinkRequest(unix.RTM_NEWLINK, unix.NLM_F_CREATE|unix.NLM_F_EXCL)
	request.AddData(d.header())
	for _, attribute := range d.attributes() {
		request.AddData(attribute)
	}
	info := nl.NewRtAttr(unix.IFLA_LINKINFO, nil)
	info.AddRtAttr(nl.IFLA_INFO_KIND, nl.NonZeroTerminated(kind))
	request.AddData(info)
	return request, info
}

// AddDummy creates d as a dummy device.
func (d Device) AddDummy() Request {
	request, _ := d.create("dummy")
	return request
}

// AddVeth creates d and, in another namespace, its far end.
func (d Device) AddVeth(far Device, in netlink.NsFd) Request {
	request, info := d.create("veth")
	peer := info.AddRtAttr(nl.IFLA_INFO_DATA, nil).AddRtAttr(nl.VETH_INFO_PEER, nil)
	peer.AddChild(far.header())
	for _, attribute := range far.attributes() {
		peer.AddChild(attribute)
	}
	peer.AddRtAttr(unix.IFLA_NET_NS_FD, nl.Uint32Attr(uint32(in)))
	return request
}

// Delete removes d, with its far end and its routes.
func (d Device) Delete() Request {
	request := nl.NewNetlinkRequest(unix.RTM_DELLINK, 0)
	request.AddData(d.header())
	return request
}

// SetUp turns d on or off. Neighbours are permanent, so address resolution stays
// off: its multicast reports come at random times, and would use up numbers
// of a seeded netem.
func (d Device) SetUp(up bool) Request {
	header := d.header()
	header.Change, header.Flags = unix.IFF_UP|unix.IFF_NOARP, unix.IFF_NOARP
	if up {
		header.Flags |= unix.IFF_UP
	}
	request := nl.NewNetlinkRequest(unix.RTM_SETLINK, 0)
	request.AddData(header)
	return request
}

// AddAddress gives d an address that is usable at once, without duplicate address detection.
func (d Device) AddAddress(address netip.Prefix) Request {
	header := nl.NewIfAddrmsg(family(address.Addr()))
	header.Index, header.Prefixlen, header.Flags = uint32(d.Index), uint8(address.Bits()), unix.IFA_F_NODAD
	request := nl.NewNetlinkRequest(unix.RTM_NEWADDR, upsert)
	request.AddData(header)
	request.AddData(nl.NewRtAttr(unix.IFA_LOCAL, address.Addr().AsSlice()))
	request.AddData(nl.NewRtAttr(unix.IFA_ADDRESS, address.Addr().AsSlice()))
	return request
}

// AddNeighbor makes a permanent entry. The first packet then pays for no ARP or
// ND, and the entry does not count against the limit that all namespaces share.
func (d Device) AddNeighbor(address netip.Addr, far Device) Request {
	request := nl.NewNetlinkRequest(unix.RTM_NEWNEIGH, upsert)
	request.AddData(&netlink.Ndmsg{Family: uint8(family(address)), Index: uint32(d.Index), State: netlink.NUD_PERMANENT})
	request.AddData(nl.NewRtAttr(netlink.NDA_DST, address.AsSlice()))
	request.AddData(nl.NewRtAttr(netlink.NDA_LLADDR, far.MAC()))
	return request
}

func family(address netip.Addr) int {
	if address.Is4() {
		return unix.AF_INET
	}
	return unix.AF_INET6
}
