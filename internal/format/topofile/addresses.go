package topofile

import (
	"fmt"
	"net/netip"
)

// maxLocatorLength leaves 32 bits for the function of a SID.
const maxLocatorLength = 96

const (
	labOwned   = "which the lab keeps for its own use"
	unroutable = "which routers do not forward unicast to"
)

// reserved lists what a file may not use.
var reserved = []struct {
	prefix netip.Prefix
	why    string
}{
	{netip.MustParsePrefix("198.18.0.0/15"), labOwned},
	{netip.MustParsePrefix("100.64.0.0/10"), labOwned},
	{netip.MustParsePrefix("fdff::/16"), labOwned},
	{netip.MustParsePrefix("0.0.0.0/8"), unroutable},
	{netip.MustParsePrefix("127.0.0.0/8"), unroutable},
	{netip.MustParsePrefix("169.254.0.0/16"), unroutable},
	{netip.MustParsePrefix("224.0.0.0/3"), unroutable},
	{netip.MustParsePrefix("::/64"), unroutable},
	{netip.MustParsePrefix("fe80::/10"), unroutable},
	{netip.MustParsePrefix("ff00::/8"), unroutable},
}

// CheckRange refuses addresses that no node or link may have.
func CheckRange(prefix netip.Prefix) error {
	for _, r := range reserved {
		if r.prefix.Overlaps(prefix) {
			return fmt.Errorf("%s overlaps %v, %s", FormatRange(prefix), r.prefix, r.why)
		}
	}
	return nil
}

// FormatRange prints a single address as it is written, without a length.
func FormatRange(prefix netip.Prefix) string {
	if prefix.IsSingleIP() {
		return prefix.Addr().String()
	}
	return prefix.String()
}

// CheckLocator refuses a prefix that cannot hold a node's SRv6 SIDs.
func CheckLocator(locator netip.Prefix) error {
	switch {
	case !locator.Addr().Is6() || locator.Bits() > maxLocatorLength:
		return fmt.Errorf("%v is not an IPv6 prefix of at most %d bits", locator, maxLocatorLength)
	case locator != locator.Masked():
		return fmt.Errorf("%v has bits set beyond its length; write %v", locator, locator.Masked())
	}
	return nil
}

// CheckEnds refuses addresses that the two ends of a link cannot talk between.
func CheckEnds(a, b netip.Prefix) error {
	subnet := a.Masked()
	if a == b || b.Masked() != subnet {
		return fmt.Errorf("%v and %v are not two different addresses in one subnet", a, b)
	}
	for _, end := range []netip.Prefix{a, b} {
		// A subnet of two addresses keeps none for itself (RFC 3021 and RFC 6164).
		special := end.Addr() == subnet.Addr() || end.Addr().Is4() && end.Addr() == LastAddress(subnet)
		if special && subnet.Bits() < end.Addr().BitLen()-1 {
			return fmt.Errorf("%v stands for the subnet as a whole; use an address inside it", end)
		}
	}
	return nil
}

// LastAddress returns the highest address in a prefix.
func LastAddress(prefix netip.Prefix) netip.Addr {
	octets := prefix.Addr().AsSlice()
	for i := range octets {
		octets[i] |= 0xff >> max(prefix.Bits()-8*i, 0)
	}
	last, _ := netip.AddrFromSlice(octets)
	return last
}
