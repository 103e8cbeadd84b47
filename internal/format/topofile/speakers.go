package topofile

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// The names of the speakers that are not nodes.
const (
	// WholePCE is the PCE of a network without domains. In a step it also
	// stands for the PCE of whichever node the step is about.
	WholePCE = "pce"
	NMSName  = "nms"
)

// PCEName names the PCE of a domain, or that of the whole network if domain is empty.
func PCEName(domain string) string {
	if domain == "" {
		return WholePCE
	}
	return WholePCE + "-" + domain
}

// PCEDomains lists the domain of each PCE, given a topology's domains. A
// network without domains has one PCE, whose domain is empty.
func PCEDomains(domains []string) []string {
	if len(domains) == 0 {
		return []string{""}
	}
	return domains
}

// PCEAddress is where a lab's PCE listens, given its place among the PCEDomains.
// The addresses are in the range that RFC 2544 sets aside for test networks.
func PCEAddress(index int) netip.Addr {
	address := netip.AddrFrom4([4]byte{198, 18, 0, 1})
	for range index {
		address = address.Next()
	}
	return address
}

// PCEAt names the PCE that has an address in a lab with these domains, or returns "".
func PCEAt(domains []string, address netip.Addr) string {
	for i, domain := range PCEDomains(domains) {
		if address == PCEAddress(i) {
			return PCEName(domain)
		}
	}
	return ""
}

// CheckPCEAddress refuses an address at which no PCE outside a lab can be reached.
func CheckPCEAddress(address netip.AddrPort) error {
	if address.Port() == 0 || address.Addr().IsUnspecified() || address.Addr().IsMulticast() {
		return fmt.Errorf("%v cannot be connected to; give a host's address and a port, such as 192.0.2.1:4189", address)
	}
	return nil
}

// Mentions reports whether a program's arguments have a placeholder, such as {topology} for the name topology.
func Mentions(args []string, name string) bool {
	return slices.ContainsFunc(args, func(arg string) bool { return strings.Contains(arg, "{"+name+"}") })
}
