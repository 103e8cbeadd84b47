package importer

import (
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
)

// widest is the shortest prefix of each family that is kept. Wider ones could
// leave no room for the addresses that the lab assigns.
var widest = [families]int{ipv4: 20, ipv6: 40}

// identifiers gives each address and SID to the first that asks for it. The lab assigns what is refused.
type identifiers struct {
	notes  *notes
	ranges []netip.Prefix // sorted, and none overlaps another
	labels map[label]bool
}

// label is a node SID, or with a node one of that node's adjacency SIDs.
type label struct {
	value te.Label
	of    *node
}

func newIdentifiers(n *notes) *identifiers { return &identifiers{notes: n, labels: map[label]bool{}} }

func (ids *identifiers) claimRange(prefix netip.Prefix, family int) bool {
	if !prefix.IsValid() || prefix.Addr().Is4() != (family == ipv4) || prefix.Bits() < widest[family] || topofile.CheckRange(prefix) != nil {
		return false
	}
	i, _ := slices.BinarySearchFunc(ids.ranges, prefix, netip.Prefix.Compare)
	if slices.ContainsFunc(ids.ranges[max(i-1, 0):min(i+1, len(ids.ranges))], prefix.Overlaps) {
		return false
	}
	ids.ranges = slices.Insert(ids.ranges, i, prefix)
	return true
}

func (ids *identifiers) claimLabel(l label) bool {
	if l.value < te.MinLabel || l.value > te.MaxLabel || ids.labels[l] || ids.labels[label{value: l.value}] {
		return false
	}
	ids.labels[l] = true
	return true
}

// fitNode is called for every node before any link is fitted.
func (ids *identifiers) fitNode(n *node) {
	for family, address := range [families]*netip.Addr{&n.RouterID, &n.IPv6} {
		*address = address.WithZone("")
		if address.IsValid() && !ids.claimRange(single(*address), family) {
			ids.notes.add("replaced loopback addresses that are repeated or reserved", n.name+" "+address.String())
			*address = netip.Addr{}
		}
	}
	if n.Locator.IsValid() && (topofile.CheckLocator(n.Locator) != nil || !ids.claimRange(n.Locator, ipv6)) {
		ids.notes.add("replaced locators that overlap, are reserved, or are not from /40 to /96", n.name+" "+n.Locator.String())
		n.Locator = netip.Prefix{}
	}
	if n.SID != 0 && !ids.claimLabel(label{value: n.SID}) {
		ids.notes.add("replaced node SIDs that are repeated or out of range", n.name)
		n.SID = 0
	}
}

func (ids *identifiers) fitAdjacencies(l *link) []te.Label {
	sids := make([]te.Label, len(l))
	for i, e := range l {
		if ids.claimLabel(label{e.sid, e.node}) {
			sids[i] = e.sid
		} else if e.sid != 0 {
			ids.notes.add("replaced adjacency SIDs that are repeated or out of range", l.String())
		}
	}
	if slices.Max(sids) == 0 {
		return nil
	}
	return sids
}

// fitSubnet keeps a link's subnet if it can, and otherwise its addresses in the smallest subnet that holds them.
func (ids *identifiers) fitSubnet(l *link, family int) []netip.Prefix {
	a, b := l[0].addresses[family], l[1].addresses[family]
	if !a.IsValid() || !b.IsValid() {
		if a.IsValid() || b.IsValid() {
			ids.notes.add("replaced the addresses of links that have one at only one end", l.String())
		}
		return nil
	}
	if topofile.CheckEnds(a, b) == nil && ids.claimRange(a.Masked(), family) {
		return []netip.Prefix{a, b}
	}
	for bits := a.Addr().BitLen() - 1; bits >= widest[family]; bits-- {
		a, b := netip.PrefixFrom(a.Addr(), bits), netip.PrefixFrom(b.Addr(), bits)
		if topofile.CheckEnds(a, b) == nil && ids.claimRange(a.Masked(), family) {
			ids.notes.add("took the smallest subnet that holds both ends where it is unknown or shared", l.String()+" "+a.Masked().String())
			return []netip.Prefix{a, b}
		}
	}
	ids.notes.add("replaced the addresses of links where they overlap others, are reserved, or are in no one subnet", l.String()+" "+a.Addr().String())
	return nil
}

// single is not valid if the address is not.
func single(address netip.Addr) netip.Prefix { return netip.PrefixFrom(address, address.BitLen()) }
