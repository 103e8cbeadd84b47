package importer

import (
	"net/netip"
	"slices"
)

// edge is one direction of a link, as a database or a directed graph lists it.
type edge struct {
	end
	to     *node
	remote [families]netip.Addr
}

// addEdges makes a link of each two edges that run against each other.
func (n *network) addEdges(edges []edge) {
	type ends struct{ from, to *node }
	waiting := map[ends][]*link{} // those that lack their second direction
	paired := map[*link]bool{}
	var links []*link
	for _, e := range edges {
		opposite := ends{e.to, e.node}
		if i := e.findWayOut(waiting[opposite]); i >= 0 {
			waiting[opposite][i][1].replace(e.end)
			paired[waiting[opposite][i]] = true
			copy(waiting[opposite][1:], waiting[opposite][:i])
			waiting[opposite] = waiting[opposite][1:]
			continue
		}
		far := end{node: e.to, direction: e.direction}
		for family, address := range e.remote {
			far.addresses[family] = netip.PrefixFrom(address, e.addresses[family].Bits())
		}
		l := &link{e.end, far}
		links, waiting[ends{e.node, e.to}] = append(links, l), append(waiting[ends{e.node, e.to}], l)
	}
	for _, l := range links {
		if !paired[l] {
			n.notes.add("assumed the same both ways on links that are listed in one direction", l.String())
		}
	}
	n.links = append(n.links, links...)
}

// findWayOut returns the index of the link that e is the way back of, or -1. It prefers one that
// e's addresses agree with in full, so that an unnumbered edge does not take a numbered one's.
func (e edge) findWayOut(links []*link) int {
	if i := slices.IndexFunc(links, func(l *link) bool {
		return e.completes(l) && e.remote == [families]netip.Addr{l[0].addresses[ipv4].Addr(), l[0].addresses[ipv6].Addr()}
	}); i >= 0 {
		return i
	}
	return slices.IndexFunc(links, e.completes)
}

// completes reports whether e can be the way back of l: no address tells them apart.
func (e edge) completes(l *link) bool {
	differ := func(a, b netip.Addr) bool { return a.IsValid() && b.IsValid() && a != b }
	for family := range families {
		if differ(e.addresses[family].Addr(), l[1].addresses[family].Addr()) || differ(e.remote[family], l[0].addresses[family].Addr()) {
			return false
		}
		if e.only(family) && l[0].only(families-1-family) {
			return false
		}
	}
	return true
}

// only reports whether e has an address in that family, and in no other.
func (e *end) only(family int) bool {
	return e.addresses[family].IsValid() && !e.addresses[families-1-family].IsValid()
}

// replace keeps the addresses that only the other end knew.
func (e *end) replace(own end) {
	for family, address := range own.addresses {
		if !address.IsValid() {
			own.addresses[family] = e.addresses[family]
		}
	}
	*e = own
}

// joinFamilies makes one link of an IPv4 and an IPv6 link that a database lists apart.
// Nothing in it says which belong together, so they must be alike, or the only two.
func (n *network) joinFamilies() {
	type ends [2]*node
	between := map[ends][]*link{}
	for _, l := range n.links {
		if opposite := (ends{l[1].node, l[0].node}); between[opposite] != nil {
			l[0], l[1] = l[1], l[0]
		}
		between[ends{l[0].node, l[1].node}] = append(between[ends{l[0].node, l[1].node}], l)
	}
	n.links = slices.DeleteFunc(n.links, func(l *link) bool {
		parallel := between[ends{l[0].node, l[1].node}]
		i := slices.IndexFunc(parallel, func(other *link) bool {
			alike := other[0].direction == l[0].direction && other[1].direction == l[1].direction
			return l[0].only(ipv6) && other[0].only(ipv4) && (alike || len(parallel) == 2)
		})
		if i < 0 {
			return false
		}
		for side := range l {
			parallel[i][side].addresses[ipv6] = l[side].addresses[ipv6]
		}
		n.notes.add("took an IPv4 and an IPv6 edge for one link, with the IPv4 edge's metrics and SIDs", l.String())
		return true
	})
}

// inSubnet gives an address the length of the longest of the subnets that holds it.
func inSubnet(address netip.Addr, subnets map[netip.Prefix]bool) netip.Prefix {
	for bits := address.BitLen() - 1; bits > 0; bits-- {
		if prefix := netip.PrefixFrom(address, bits); subnets[prefix.Masked()] {
			return prefix
		}
	}
	return single(address)
}
