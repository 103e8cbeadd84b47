package query

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxSubobjects bounds the subobjects of an XRO or an IRO, each of which may take a pass over the topology.
const maxSubobjects = 1024

// exclude reads an XRO (RFC 5521, section 2.1.2). A mandatory subobject that cannot
// be honoured fails the query, unless the whole object is optional.
func (q *Query) exclude(t *topologies.Topology, xro *pcep.XRO, optional bool) error {
	if len(xro.Exclusions) > maxSubobjects {
		return q.decline(!optional, refuse(pcep.ErrUnsupportedParameter,
			"an XRO has at most %d subobjects, and this one has %d", maxSubobjects, len(xro.Exclusions)))
	}
	mandatory, desired := newExclusionSet(&q.Exclude), newExclusionSet(&q.Desired)
	for i, e := range xro.Exclusions {
		found, err := excluded(t, e)
		switch {
		case err != nil:
			err = refuse(pcep.ErrUnsupportedParameter, "subobject %d of the XRO cannot be honoured: %v", i+1, err)
			if err := q.decline(!optional && !e.Desired, err); err != nil {
				return err
			}
		case e.Desired:
			desired.add(found)
		default:
			mandatory.add(found)
		}
	}
	return nil
}

// exclusionSet adds to a list of exclusions without repeating any.
type exclusionSet struct {
	list   *topologies.Exclusions
	places map[topologies.Waypoint]bool
	srlgs  map[te.SRLG]bool
}

func newExclusionSet(list *topologies.Exclusions) exclusionSet {
	return exclusionSet{list, map[topologies.Waypoint]bool{}, map[te.SRLG]bool{}}
}

func (s exclusionSet) add(e topologies.Exclusions) {
	s.list.Places = appendUnseen(s.list.Places, e.Places, s.places)
	s.list.SRLGs = appendUnseen(s.list.SRLGs, e.SRLGs, s.srlgs)
}

func appendUnseen[T comparable](list, more []T, seen map[T]bool) []T {
	for _, item := range more {
		if !seen[item] {
			list, seen[item] = append(list, item), true
		}
	}
	return list
}

// excluded returns what one subobject stands for (RFC 5521, section 2.1.1).
// An address that is not in the topology stands for nothing, since no path can pass it.
func excluded(t *topologies.Topology, e pcep.Exclusion) (found topologies.Exclusions, err error) {
	switch {
	case e.Kind == pcep.SRLGResource:
		return topologies.Exclusions{SRLGs: []te.SRLG{e.SRLG}}, nil
	case e.Kind == pcep.ASResource:
		return found, fmt.Errorf("the PCE does not know which nodes are in AS %d", e.AS)
	case e.Kind == pcep.OtherResource:
		return found, errors.New("its type is unknown")
	case e.Kind == pcep.UnnumberedResource && e.Attribute != pcep.ExcludeNode:
		return found, fmt.Errorf("the PCE knows no unnumbered interface %d of %v", e.Interface, e.Prefix.Addr())
	case !e.Prefix.IsValid():
		return found, errors.New("its prefix is longer than an address")
	case e.Attribute > pcep.ExcludeSRLG:
		return found, fmt.Errorf("its attribute, %d, is unknown", e.Attribute)
	}
	nodes, ports := within(t, e.Prefix)
	if e.Attribute == pcep.ExcludeSRLG {
		return risks(nodes, ports), nil
	}
	// No path crosses a loopback interface, so its very address can only be meant for the node.
	if e.Attribute == pcep.ExcludeNode || e.Prefix.IsSingleIP() {
		for _, node := range nodes {
			found.Places = append(found.Places, topologies.Waypoint{Node: node})
		}
	}
	for _, port := range ports {
		place := topologies.Waypoint{Link: port.Link}
		if e.Attribute == pcep.ExcludeNode {
			place = topologies.Waypoint{Node: port.Node}
		}
		found.Places = append(found.Places, place)
	}
	return found, nil
}

// within returns the nodes whose loopback address or SRv6 locator a prefix names, and the ports whose address is.
func within(t *topologies.Topology, prefix netip.Prefix) (nodes []*topologies.Node, ports []*topologies.Port) {
	candidates := t.Nodes
	if owner := t.NodeAt(prefix.Addr()); prefix.IsSingleIP() && owner != nil {
		candidates = []*topologies.Node{owner}
	}
	for _, node := range candidates {
		inLocator := prefix.Bits() >= node.Locator.Bits() && node.Locator.Contains(prefix.Addr())
		if prefix.Contains(node.RouterID) || prefix.Contains(node.IPv6) || inLocator {
			nodes = append(nodes, node)
		}
		for _, port := range node.Ports {
			if prefix.Contains(port.IPv4.Addr()) || prefix.Contains(port.IPv6.Addr()) {
				ports = append(ports, port)
			}
		}
	}
	return nodes, ports
}

// risks returns the links of some nodes and ports, and every SRLG that those are in.
func risks(nodes []*topologies.Node, ports []*topologies.Port) (found topologies.Exclusions) {
	ports = slices.Clone(ports)
	for _, node := range nodes {
		ports = append(ports, node.Ports...)
	}
	for _, port := range ports {
		found.Places = append(found.Places, topologies.Waypoint{Link: port.Link})
		found.SRLGs = append(found.SRLGs, port.Link.SRLGs()...)
	}
	return found
}
