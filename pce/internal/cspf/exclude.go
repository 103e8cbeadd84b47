package cspf

import (
	"slices"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// resource is a node, a link or, with neither, an SRLG: something that a path
// can be kept off, or that two paths can be kept from sharing.
type resource struct {
	Waypoint
	srlg te.SRLG
}

func nodeResource(n *topologies.Node) resource { return resource{Waypoint: Waypoint{Node: n}} }

func resourcesIn(e topologies.Exclusions) map[resource]bool {
	all := make(map[resource]bool, len(e.Places)+len(e.SRLGs))
	for _, place := range e.Places {
		all[resource{Waypoint: place}] = true
	}
	for _, srlg := range e.SRLGs {
		all[resource{srlg: srlg}] = true
	}
	return all
}

// resourcesOf lists what some ports use: first their links, then their nodes, and then their SRLGs. It may repeat.
func resourcesOf(ports ...*topologies.Port) []resource {
	all := make([]resource, 0, 3*len(ports))
	for _, port := range ports {
		all = append(all, resource{Waypoint: Waypoint{Link: port.Link}})
	}
	for _, port := range ports {
		all = append(all, nodeResource(port.Node), nodeResource(port.Peer.Node))
	}
	for _, port := range ports {
		for _, srlg := range port.Link.SRLGs() {
			all = append(all, resource{srlg: srlg})
		}
	}
	return all
}

// portsUsing lists the ports that a path cannot leave through without using one of the resources.
func portsUsing(t *topologies.Topology, resources map[resource]bool) (ports []*topologies.Port) {
	if len(resources) == 0 {
		return nil
	}
	for _, link := range t.Links {
		if slices.ContainsFunc(resourcesOf(link.Ends[0]), func(r resource) bool { return resources[r] }) {
			ports = append(ports, link.Ends[:]...)
		}
	}
	return ports
}

// ports is portsUsing for one resource.
func (r resource) ports(t *topologies.Topology) (ports []*topologies.Port) {
	switch {
	case r.Link != nil:
		return r.Link.Ends[:]
	case r.Node != nil:
		for _, port := range r.Node.Ports {
			ports = append(ports, port, port.Peer)
		}
		return ports
	}
	return portsUsing(t, map[resource]bool{r: true})
}

// Insisting returns the request with its desired exclusions made mandatory.
func (r *Request) Insisting() Request {
	insisting := *r
	insisting.Desired = topologies.Exclusions{}
	insisting.Exclude = topologies.Exclusions{
		Places: slices.Concat(r.Exclude.Places, r.Desired.Places),
		SRLGs:  slices.Concat(r.Exclude.SRLGs, r.Desired.SRLGs),
	}
	return insisting
}

// HasDesires reports whether the request has a desired exclusion.
func (r *Request) HasDesires() bool { return len(r.Desired.Places)+len(r.Desired.SRLGs) > 0 }

// Uses reports whether a path passes anything that is excluded.
func Uses(path Path, e topologies.Exclusions) bool {
	excluded := resourcesIn(e)
	return len(excluded) > 0 && slices.ContainsFunc(resourcesOf(path...), func(r resource) bool { return excluded[r] })
}
