package rules

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

var (
	emptyXRO         = must("rfc5521/2.1.1/empty", "An XRO has a subobject.")
	failedPath       = must("rfc5521/2.1.1/fail-flag", "A request whose XRO has the F flag has an RRO.")
	excludedReply    = must("rfc5521/2.1.2/excluded", "The path of a reply uses nothing that the request's XRO excludes without the X bit.")
	excludedStateful = should("rfc5521/2.1.2/excluded-stateful", "The path of an update or an initiation keeps to its own XRO, or else to the one that the PCC has reported.")
)

// crossed names something on a path that an XRO, which may be nil, must have excluded, or returns "".
// The path's own ends do not count, and nor does what the topology cannot tell, such as an AS.
func crossed(t *topologies.Topology, xro *pcep.XRO, path []*topologies.Port) string {
	for _, x := range orZero(xro).Exclusions {
		if x.Desired {
			continue
		}
		srlgs := excludedSRLGs(t, x)
		for i, port := range path {
			if shared := slices.IndexFunc(port.Link.SRLGs(), func(srlg te.SRLG) bool { return slices.Contains(srlgs, srlg) }); shared >= 0 {
				return fmt.Sprintf("%s, in SRLG %d", port.Link.Name, port.Link.SRLGs()[shared])
			}
			if x.Attribute == pcep.ExcludeInterface && namesLink(x.Resource, port.Link) {
				return port.Link.Name
			}
			if x.Attribute == pcep.ExcludeNode && i > 0 && namesNode(x.Resource, port.Node) {
				return port.Node.Name
			}
		}
	}
	return ""
}

// excludedSRLGs returns the SRLG that an exclusion is, or those of the links that it names.
func excludedSRLGs(t *topologies.Topology, x pcep.Exclusion) (srlgs []te.SRLG) {
	if x.Kind == pcep.SRLGResource {
		return []te.SRLG{x.SRLG}
	}
	if x.Attribute != pcep.ExcludeSRLG {
		return nil
	}
	for _, link := range t.Links {
		if namesLink(x.Resource, link) {
			srlgs = append(srlgs, link.SRLGs()...)
		}
	}
	return srlgs
}

func namesLink(r pcep.Resource, link *topologies.Link) bool {
	return r.Kind == pcep.PrefixResource && (namesPort(r.Prefix, link.Ends[0]) || namesPort(r.Prefix, link.Ends[1]))
}

func namesPort(prefix netip.Prefix, port *topologies.Port) bool {
	return prefix.Contains(port.IPv4.Addr()) || prefix.Contains(port.IPv6.Addr())
}

func namesNode(r pcep.Resource, node *topologies.Node) bool {
	return r.Prefix.Contains(node.RouterID) || r.Prefix.Contains(node.IPv6) ||
		slices.ContainsFunc(node.Ports, func(port *topologies.Port) bool { return namesPort(r.Prefix, port) })
}
