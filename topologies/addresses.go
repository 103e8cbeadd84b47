package topologies

import (
	"cmp"
	"net/netip"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// assignAddresses checks the addresses that the file gives, and then assigns the rest around them.
func (t *Topology) assignAddresses(file *topofile.File) error {
	var given claims
	for i, node := range t.Nodes {
		if err := given.addNode(node, file.Nodes[i].Value.At); err != nil {
			return err
		}
	}
	for i := range file.Links {
		link := &file.Links[i]
		if err := cmp.Or(given.addSubnet(link.IPv4, ipv4, link.At, "ipv4"), given.addSubnet(link.IPv6, ipv6, link.At, "ipv6")); err != nil {
			return err
		}
	}
	if err := given.sort(); err != nil {
		return err
	}

	routerIDs, loopbacks := given.pool("10.255.0.0/16", "10.255.0.1/32"), given.pool("fd00:ffff::/64", "fd00:ffff::1/128")
	locators := given.pool("fc00::/32", "fc00:0:1::/48")
	for _, node := range t.Nodes {
		if !node.RouterID.IsValid() {
			node.RouterID = routerIDs.take().Addr()
		}
		if !node.IPv6.IsValid() {
			node.IPv6 = loopbacks.take().Addr()
		}
		if !node.Locator.IsValid() {
			node.Locator = locators.take()
		}
	}
	subnets4, subnets6 := given.pool("10.0.0.0/9", "10.0.0.0/30"), given.pool("fd00::/32", "fd00::/64")
	for _, link := range t.Links {
		if a, b := link.Ends[0], link.Ends[1]; !a.IPv4.IsValid() {
			a.IPv4, b.IPv4 = firstTwo(subnets4.take())
		}
		if a, b := link.Ends[0], link.Ends[1]; !a.IPv6.IsValid() {
			a.IPv6, b.IPv6 = firstTwo(subnets6.take())
		}
	}
	return cmp.Or(routerIDs.err, loopbacks.err, locators.err, subnets4.err, subnets6.err)
}

func firstTwo(subnet netip.Prefix) (a, b netip.Prefix) {
	first := subnet.Addr().Next()
	return netip.PrefixFrom(first, subnet.Bits()), netip.PrefixFrom(first.Next(), subnet.Bits())
}

// family is the length of an address, in bits.
type family int

const (
	ipv4 family = 32
	ipv6 family = 128
)

func (f family) check(address netip.Addr, at yamlfile.Node) error {
	switch {
	case f == ipv4 && !address.Is4():
		return at.Errorf("%v is not an IPv4 address", address)
	case f == ipv6 && !address.Is6():
		return at.Errorf("%v is not an IPv6 address", address)
	case address.Zone() != "":
		return at.Errorf("%v has a zone; leave it out", address)
	}
	return nil
}

func (c *claims) addNode(node *Node, at yamlfile.Node) error {
	if err := cmp.Or(c.addLoopback(node.RouterID, ipv4, at, "router-id"), c.addLoopback(node.IPv6, ipv6, at, "ipv6")); err != nil {
		return err
	}
	locator := node.Locator
	if !locator.IsValid() {
		return nil
	}
	at = at.Get("locator")
	if err := topofile.CheckLocator(locator); err != nil {
		return at.Errorf("%w", err)
	}
	return c.add(locator, at)
}

func (c *claims) addLoopback(address netip.Addr, f family, mapping yamlfile.Node, key string) error {
	if !address.IsValid() {
		return nil
	}
	at := mapping.Get(key)
	if err := f.check(address, at); err != nil {
		return err
	}
	single := netip.PrefixFrom(address, int(f))
	if f == ipv4 && address.IsLoopback() { // see CheckForLab
		*c = append(*c, claim{single, at})
		return nil
	}
	return c.add(single, at)
}

func (c *claims) addSubnet(ends []netip.Prefix, f family, mapping yamlfile.Node, key string) error {
	if len(ends) == 0 {
		return nil
	}
	at, subnet := mapping.Get(key), ends[0].Masked()
	for i, end := range ends {
		if err := f.check(end.Addr(), at.Item(i)); err != nil {
			return err
		}
	}
	if err := topofile.CheckEnds(ends[0], ends[1]); err != nil {
		return at.Errorf("%w", err)
	}
	return c.add(subnet, at)
}
