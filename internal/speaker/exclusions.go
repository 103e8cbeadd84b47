package speaker

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// ExcludedNames returns what an XRO excludes: nodes and links by name, and SRLGs.
// What is not in the topology, which may be nil, is named as the wire has it.
func ExcludedNames(t *topologies.Topology, xro *pcep.XRO) (places []string, srlgs []te.SRLG) {
	if xro == nil {
		return nil, nil
	}
	for _, x := range xro.Exclusions {
		if x.Kind == pcep.SRLGResource {
			srlgs = append(srlgs, x.SRLG)
		} else if name := excludedName(t, x); !slices.Contains(places, name) {
			places = append(places, name)
		}
	}
	return places, srlgs
}

func excludedName(t *topologies.Topology, x pcep.Exclusion) string {
	address := x.Prefix.Addr()
	switch {
	case x.Kind == pcep.ASResource:
		return fmt.Sprint("AS ", x.AS)
	case x.Kind == pcep.UnnumberedResource && x.Attribute != pcep.ExcludeNode:
		return fmt.Sprintf("interface %d of %s", x.Interface, NameAt(t, address))
	case x.Kind == pcep.OtherResource:
		return "unknown"
	case !x.Prefix.IsSingleIP():
		return x.Prefix.String()
	}
	name := NameAt(t, address)
	if t != nil && t.NodeAt(address) != nil && x.Attribute != pcep.ExcludeNode {
		for _, port := range t.NodeAt(address).Ports {
			if port.IPv4.Addr() == address || port.IPv6.Addr() == address {
				name = port.Link.Name
			}
		}
	}
	if x.Attribute == pcep.ExcludeSRLG {
		return "the SRLGs of " + name
	}
	return name
}
