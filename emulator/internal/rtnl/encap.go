package rtnl

import (
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/te"
)

// Encap is what a route does to a packet besides forwarding it. The zero value does nothing.
type Encap struct {
	kind       uint16
	attributes *nl.RtAttr
}

func newEncap(kind uint16, attribute int, value []byte) Encap {
	return Encap{kind, nl.NewRtAttr(unix.RTA_ENCAP|unix.NLA_F_NESTED, nil)}.with(attribute, value)
}

func (e Encap) with(attribute int, value []byte) Encap {
	e.attributes.AddRtAttr(attribute, value)
	return e
}

func (e Encap) routeAttributes() []*nl.RtAttr {
	if e.attributes == nil {
		return nil
	}
	return []*nl.RtAttr{nl.NewRtAttr(unix.RTA_ENCAP_TYPE, nl.Uint16Attr(e.kind)), e.attributes}
}

// Push adds labels, top first.
func Push(labels ...te.Label) Encap {
	return newEncap(nl.LWTUNNEL_ENCAP_MPLS, nl.MPLS_IPTUNNEL_DST, labelStack(labels...))
}

// Insert adds an SRH that visits sids before the packet's own destination.
func Insert(sids ...netip.Addr) Encap {
	// The kernel writes the destination over the extra last segment.
	header := srh(append(slices.Clone(sids), netip.IPv6Unspecified()))
	return newEncap(nl.LWTUNNEL_ENCAP_SEG6, nl.SEG6_IPTUNNEL_SRH, append(nl.Uint32Attr(nl.SEG6_IPTUN_MODE_INLINE), header...))
}

func behavior(action uint32) Encap {
	return newEncap(nl.LWTUNNEL_ENCAP_SEG6_LOCAL, nl.SEG6_LOCAL_ACTION, nl.Uint32Attr(action))
}

// End is the behavior of a node SID (RFC 8986, section 4.1).
func End() Encap { return behavior(nl.SEG6_LOCAL_ACTION_END) }

// EndX is the behavior of an adjacency SID (RFC 8986, section 4.2).
func EndX(neighbor netip.Addr) Encap {
	return behavior(nl.SEG6_LOCAL_ACTION_END_X).with(nl.SEG6_LOCAL_NH6, neighbor.AsSlice())
}

// EndDT6 decapsulates, and routes the inner packet (RFC 8986, section 4.6).
func EndDT6() Encap {
	// Table 0 means the ordinary lookup, which unlike the main table alone finds local addresses too.
	return behavior(nl.SEG6_LOCAL_ACTION_END_DT6).with(nl.SEG6_LOCAL_TABLE, nl.Uint32Attr(unix.RT_TABLE_UNSPEC))
}

// EndB6Encaps is the behavior of a binding SID (RFC 8986, section 4.13).
func EndB6Encaps(sids ...netip.Addr) Encap {
	return behavior(nl.SEG6_LOCAL_ACTION_END_B6_ENCAPS).with(nl.SEG6_LOCAL_SRH, srh(sids))
}

// srh encodes the header of RFC 8754, which lists the last segment first.
func srh(sids []netip.Addr) []byte {
	last := uint8(len(sids) - 1)
	header := []byte{0, uint8(2 * len(sids)), nl.IPV6_SRCRT_TYPE_4, last, last, 0, 0, 0}
	for _, sid := range slices.Backward(sids) {
		header = append(header, sid.AsSlice()...)
	}
	return header
}
