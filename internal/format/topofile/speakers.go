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
	// stands for the first PCE of whichever node the step is about.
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
