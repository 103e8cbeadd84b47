package scenarios

import (
	"errors"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/topologies"
)

// LinkRef names a link, or one direction of it.
type LinkRef struct {
	names     []string
	direction scenariofile.Direction
}

// Link names a link by its name or by its two ends. A node and a PCE stand for the
// link that carries their PCEP connection, where "pce" is the node's first.
func Link(nameOrEnds ...string) LinkRef { return LinkRef{names: nameOrEnds} }

// Forward is the direction from the first end named to the second. For a link
// given by its name, the ends are in the topology's order.
func (r LinkRef) Forward() LinkRef { return LinkRef{r.names, scenariofile.Forward} }

// Reverse is the other direction.
func (r LinkRef) Reverse() LinkRef { return LinkRef{r.names, scenariofile.Reverse} }

func (r LinkRef) String() string {
	if r.direction == scenariofile.Both {
		return strings.Join(r.names, "-")
	}
	return strings.Join(r.names, "-") + " " + r.direction.String()
}

// lane is one direction of a link: a port of the topology, or a node's
// management link to or from a PCE.
type lane struct {
	port    *topologies.Port
	node    *topologies.Node
	pce     string
	fromPCE bool
}

// lanes returns the directions that r stands for.
func (r LinkRef) lanes(t *topologies.Topology) ([]lane, error) {
	both, err := r.bothLanes(t)
	switch {
	case err != nil:
		return nil, err
	case r.direction == scenariofile.Forward:
		return both[:1], nil
	case r.direction == scenariofile.Reverse:
		return both[1:], nil
	}
	return both, nil
}

func (r LinkRef) bothLanes(t *topologies.Topology) ([]lane, error) {
	if len(r.names) == 1 {
		link, err := t.Link(r.names[0])
		if err != nil {
			return nil, err
		}
		return []lane{{port: link.Ends[0]}, {port: link.Ends[1]}}, nil
	}
	if len(r.names) != 2 {
		return nil, errors.New("give a link's name, or its two ends")
	}
	if i := slices.IndexFunc(r.names, func(name string) bool { return isPCE(t, name) }); i >= 0 {
		node, err := t.Node(r.names[1-i])
		if err != nil {
			return nil, err
		}
		pce, err := management.PCEOf(t, node, r.names[i])
		return []lane{{node: node, pce: pce.Name, fromPCE: i == 0}, {node: node, pce: pce.Name, fromPCE: i != 0}}, err
	}
	port, err := t.Between(r.names[0], r.names[1])
	if err != nil {
		return nil, err
	}
	return []lane{{port: port}, {port: port.Peer}}, nil
}

func isPCE(t *topologies.Topology, name string) bool {
	return name == topofile.WholePCE || slices.ContainsFunc(management.PCEs(t), func(p management.PCE) bool { return p.Name == name })
}

// initial is what the topology says that the lane does to packets.
func (a lane) initial() topologies.Impairment {
	if a.port == nil {
		return topologies.Impairment{}
	}
	return a.port.Impairment
}
