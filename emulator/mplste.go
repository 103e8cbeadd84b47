package emulator

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// hopLabel is a label that one router gave to an MPLS-TE LSP.
type hopLabel struct {
	router *Router
	label  te.Label
}

// signal does what RSVP-TE would, which Linux lacks: it gives the LSP a label
// at every hop. A second LSP takes replies back over the same links.
func (t *tunnel) signal(w walk) (route, error) {
	n := t.head.network
	var ports, reverse []*topologies.Port
	for _, leg := range w.Legs {
		hops := []*topologies.Port{leg.Port}
		if leg.Port == nil {
			hops = n.shortestPaths(leg.To).Path(leg.From)
			if hops == nil {
				return route{}, fmt.Errorf("%s has no route to the loose hop %s", leg.From.Name, leg.To.Name)
			}
		}
		ports = append(ports, hops...)
	}
	if err := lablimit.CheckHops(len(ports)); err != nil {
		return route{}, err
	}
	for _, port := range slices.Backward(ports) {
		reverse = append(reverse, port.Peer)
	}
	forward, forwardErr := n.swapAlong(ports)
	back, backErr := n.swapAlong(reverse)
	hops := slices.Concat(forward, back)
	if err := errors.Join(forwardErr, backErr); err != nil {
		return route{}, errors.Join(err, release(hops))
	}
	r := route{forward: []te.Segment{{Label: forward[0].label}}, back: []te.Segment{{Label: back[0].label}}, hops: hops}
	for i, port := range ports {
		r.legs = append(r.legs, seglist.Leg{From: port.Node, To: port.Peer.Node, Port: port})
		r.recorded = append(r.recorded, te.Segment{Remote: port.Peer.IPv4.Addr(), Label: forward[i+1].label})
	}
	return r, nil
}

// swapAlong returns the label that each node on the way expects, from the first
// to the last, which pops its own. After an error it returns those already taken.
func (n *Network) swapAlong(ports []*topologies.Port) ([]hopLabel, error) {
	var hops []hopLabel
	add := func(node *topologies.Node, route func(te.Label) rtnl.LabelRoute) error {
		router := n.Router(node)
		label, err := router.takeLabel()
		if err != nil {
			return err
		}
		hops = slices.Insert(hops, 0, hopLabel{router, label})
		return router.ns.Apply(route(label).Replace())
	}
	err := add(ports[len(ports)-1].Peer.Node, func(in te.Label) rtnl.LabelRoute {
		return rtnl.LabelRoute{In: in, Device: rtnl.Loopback}
	})
	for i := len(ports) - 1; i >= 0 && err == nil; i-- {
		out := hops[0].label
		err = add(ports[i].Node, func(in te.Label) rtnl.LabelRoute { return n.labelRoute(in, ports[i], out) })
	}
	return hops, err
}

func release(hops []hopLabel) (err error) {
	for _, hop := range hops {
		hop.router.labels.free(hop.label)
		err = errors.Join(err, hop.router.ns.Apply(rtnl.LabelRoute{In: hop.label}.Delete()))
	}
	return err
}
