package emulator

import (
	"maps"
	"slices"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/topologies"
)

// linkState is what head-ends have learnt from the IGP, which lags behind the carrier. The network's lock guards it.
type linkState struct {
	down     map[*topologies.Link]bool
	watchers []*func()
}

// flood notes a convergence. The caller holds the network's lock, and calls the result without it.
func (s *linkState) flood(down map[*topologies.Link]bool) (tell func()) {
	s.down = maps.Clone(down)
	watchers := slices.Clone(s.watchers)
	return func() {
		for _, changed := range watchers {
			(*changed)()
		}
	}
}

func (p plane) Watch(changed func()) (stop func()) {
	n := p.router.network
	n.mu.Lock()
	defer n.mu.Unlock()
	n.linkState.watchers = append(n.linkState.watchers, &changed)
	return func() {
		n.mu.Lock()
		defer n.mu.Unlock()
		n.linkState.watchers = slices.DeleteFunc(n.linkState.watchers, func(f *func()) bool { return f == &changed })
	}
}

func (p plane) Bindings() *seglist.Bindings { return &p.router.network.bindings }

func (p plane) Valid(list forwarding.List) bool {
	n := p.router.network
	n.mu.Lock()
	defer n.mu.Unlock()
	t := p.router.tunnelOf(list)
	return t != nil && n.passable(t.current.legs)
}

// passable reports whether the IGP knows of nothing that stops a packet on the legs of a route (RFC 9256, section 5.1).
func (n *Network) passable(legs []seglist.Leg) bool {
	return !slices.ContainsFunc(legs, func(leg seglist.Leg) bool {
		if leg.Port != nil {
			return n.linkState.down[leg.Port.Link]
		}
		return n.igp.installed[leg.To][leg.From.Index] == nil
	})
}
