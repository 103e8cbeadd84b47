package query

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// typeEXRS is the subobject that excludes something between two elements of an IRO (RFC 5521, section 2.2).
const typeEXRS = 33

// include reads an IRO (RFC 5440, section 7.12). One that cannot be met is ignored if it is optional.
func (q *Query) include(t *topologies.Topology, iro pcep.Route) error {
	mandatory := iro.Mandatory() || q.kind == forLSP
	unknown := &cspf.NoPathError{From: q.From, To: q.To, Failed: []cspf.Constraint{cspf.Include}}
	resources := iro.Resources()
	// A four-byte AS has the type of an early SR subobject (RFC 7897).
	if iro.Dataplane() != te.MPLSTE && resources[0].Kind != pcep.ASResource {
		var end *topologies.Node
		if q.Include, end = waypoints(t, q.From, iro); end == nil {
			return q.missing(mandatory, unknown, "the IRO has a segment that is not in the topology")
		}
		return nil
	}
	if len(resources) > maxSubobjects {
		return q.decline(mandatory, refuse(pcep.ErrUnsupportedParameter,
			"an IRO has at most %d subobjects, and this one has %d", maxSubobjects, len(resources)))
	}
	for i, r := range resources {
		var err error
		if places := placesIn(t, r.Prefix); r.Kind != pcep.PrefixResource {
			err = q.decline(mandatory, unsupportedElement(i+1, r))
		} else if len(places) == 0 {
			err = q.missing(mandatory, unknown, fmt.Sprintf("the IRO names %v, which is not in the topology", r.Prefix))
		} else {
			q.passAny(places)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// missing is decline for an element that no path can pass.
func (q *Query) missing(mandatory bool, noPath error, reason string) error {
	if mandatory {
		return noPath
	}
	q.ignore(reason)
	return nil
}

func unsupportedElement(number int, r pcep.Resource) error {
	const loose = 0x80
	if r.Kind == pcep.OtherResource && r.Wire[0]&^loose == typeEXRS {
		return refuse(pcep.ErrMalformedObject, "subobject %d of the IRO is an EXRS (RFC 5521, section 2.2.2)", number)
	}
	return refuse(pcep.ErrUnsupportedParameter,
		"subobject %d of the IRO is no address or prefix, and the PCE knows nodes and links only by those", number)
}

// passAny adds an element that any of several waypoints stands for.
func (q *Query) passAny(places []cspf.Waypoint) {
	if len(places) > 1 {
		if q.AnyOf == nil {
			q.AnyOf = map[int]map[cspf.Waypoint]bool{}
		}
		set := map[cspf.Waypoint]bool{}
		for _, place := range places {
			set[place] = true
		}
		q.AnyOf[len(q.Include)] = set
	}
	q.Include = append(q.Include, places[0])
}

// placesIn lists the nodes and links that have an address in a prefix. An interface's address stands for its link.
func placesIn(t *topologies.Topology, prefix netip.Prefix) (places []cspf.Waypoint) {
	nodes, ports := within(t, prefix)
	for _, node := range nodes {
		places = append(places, cspf.Waypoint{Node: node})
	}
	for _, port := range ports {
		places = append(places, cspf.Waypoint{Link: port.Link})
	}
	return slices.Compact(places)
}

// waypoints reads the hops of a route, and returns the node that it ends at.
// That is nil if a hop is not in the topology.
func waypoints(
	t *topologies.Topology, at *topologies.Node, route pcep.Route,
) (include []cspf.Waypoint, end *topologies.Node) {
	segments, err := route.Segments()
	if err != nil {
		return nil, nil
	}
	for _, s := range segments {
		var port *topologies.Port
		at, port = follow(t, at, s)
		switch {
		case at == nil:
			return nil, nil
		case port != nil:
			include = append(include, cspf.Waypoint{Link: port.Link})
		default:
			include = append(include, cspf.Waypoint{Node: at})
		}
	}
	return include, at
}

// follow is Topology.Follow for hops that need not be adjacent: the address of an interface always stands for its link.
func follow(t *topologies.Topology, from *topologies.Node, s te.Segment) (*topologies.Node, *topologies.Port) {
	address := cmp.Or(s.Remote, s.Node)
	node := t.NodeAt(address)
	if node == nil {
		node, port, _ := t.Follow(from, s)
		return node, port
	}
	for _, port := range node.Ports {
		if port.IPv4.Addr() == address || port.IPv6.Addr() == address {
			return node, port
		}
	}
	return node, nil
}
