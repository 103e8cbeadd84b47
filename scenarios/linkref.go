package scenarios

import (
	"errors"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/topologies"
)

// LinkRef names a link, or one direction of it.
type LinkRef struct {
	names     []string
	direction scenariofile.Direction
}

// Link names a link by its name or by its two ends. A node and "pce" stand for
// the link that carries that node's PCEP connection.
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
// management link to or from the PCE.
type lane struct {
	port    *topologies.Port
	node    *topologies.Node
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
	if i := slices.Index(r.names, topofile.WholePCE); i >= 0 {
		node, err := t.Node(r.names[1-i])
		return []lane{{node: node, fromPCE: i == 0}, {node: node, fromPCE: i != 0}}, err
	}
	port, err := t.Between(r.names[0], r.names[1])
	if err != nil {
		return nil, err
	}
	return []lane{{port: port}, {port: port.Peer}}, nil
}

// initial is what the topology says that the lane does to packets.
func (a lane) initial() topologies.Impairment {
	if a.port == nil {
		return topologies.Impairment{}
	}
	return a.port.Impairment
}
