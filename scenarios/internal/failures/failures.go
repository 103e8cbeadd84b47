// Package failures records why each link of a lab is out of service. A link can fail
// by itself, with a node and with an SRLG at once, and works again when none of those holds it.
package failures

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Cause is one thing that can fail, and the links that fail with it.
type Cause struct {
	Name  string // such as "node b"; no two causes have the same
	Links []*topologies.Link
}

// OfLink returns the failure of one link by itself.
func OfLink(link *topologies.Link) Cause {
	return Cause{"link " + link.Name, []*topologies.Link{link}}
}

// OfNode returns the failure of every link of a node.
func OfNode(t *topologies.Topology, name string) (Cause, error) {
	node, err := t.Node(name)
	if err != nil {
		return Cause{}, err
	}
	if len(node.Ports) == 0 {
		return Cause{}, fmt.Errorf("node %q has no link that could fail", name)
	}
	cause := Cause{Name: "node " + name}
	for _, port := range node.Ports {
		cause.Links = append(cause.Links, port.Link)
	}
	return cause, nil
}

// OfSRLG returns the failure of every link in a shared risk link group (RFC 4202, section 2.3).
func OfSRLG(t *topologies.Topology, srlg te.SRLG) (Cause, error) {
	links, err := t.SRLG(srlg)
	return Cause{fmt.Sprint("srlg ", srlg), links}, err
}

// State is what the failures of a link add up to. The zero value is a link that works.
type State struct{ NoCarrier, Silent bool }

// Record holds the failures that have not been restored. The zero value has none.
type Record struct {
	held map[*topologies.Link]map[string]State // by the name of the cause
}

// Fail adds a failure. A cause that fails in both ways has both until it is restored.
func (r *Record) Fail(cause Cause, how impair.Failure) {
	if r.held == nil {
		r.held = map[*topologies.Link]map[string]State{}
	}
	for _, link := range cause.Links {
		if r.held[link] == nil {
			r.held[link] = map[string]State{}
		}
		r.held[link][cause.Name] = r.held[link][cause.Name].with(State{how == impair.Carrier, how == impair.Silent})
	}
}

// Restore takes a cause's failures away. If it has none, Restore names the other causes that hold its links.
func (r *Record) Restore(cause Cause) (instead []string) {
	hasFailed := false
	for _, link := range cause.Links {
		_, isHeld := r.held[link][cause.Name]
		hasFailed = hasFailed || isHeld
		delete(r.held[link], cause.Name)
		instead = slices.AppendSeq(instead, maps.Keys(r.held[link]))
	}
	if hasFailed {
		return nil
	}
	slices.Sort(instead)
	return slices.Compact(instead)
}

// State returns the sum of a link's failures.
func (r *Record) State(link *topologies.Link) (sum State) {
	for _, state := range r.held[link] {
		sum = sum.with(state)
	}
	return sum
}

func (s State) with(other State) State {
	return State{s.NoCarrier || other.NoCarrier, s.Silent || other.Silent}
}
