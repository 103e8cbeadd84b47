package emulator

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/te"
)

// steering is a binding SID whose route divides the flows among segment lists. The SID has a
// route of its own, so that probes, which enter a list by the list's binding, keep to their list.
type steering struct {
	forwarding.Steering // with the Binding in use, and with the LSPs of Shares among the Members
	head                *Router
}

func (p plane) Steer(wanted forwarding.Steering) (te.SID, error) {
	r := p.router
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	if err := r.checkSteering(wanted); err != nil {
		return te.SID{}, fmt.Errorf("steering %s: %w", wanted.Name, err)
	}
	old, s := r.steerings[wanted.Name], newSteering(r, wanted)
	var err error
	if s.Binding, err = r.chooseBinding(wanted, old); err != nil {
		return te.SID{}, err
	}
	if err := r.replaceSteering(old, s); err != nil {
		return te.SID{}, errors.Join(fmt.Errorf("steering %s: %w", s.Name, err), r.replaceSteering(s, old), s.retire(old))
	}
	return s.Binding, old.retire(s)
}

func (p plane) Unsteer(name string) error {
	r := p.router
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	old := r.steerings[name]
	return errors.Join(r.replaceSteering(old, nil), old.retire(nil))
}

func (r *Router) checkSteering(s forwarding.Steering) error {
	switch {
	case s.Tail == nil:
		return errors.New("it has no tail")
	case len(s.Shares) > forwarding.MaxShares:
		return fmt.Errorf("it has %d segment lists, and the limit is %d", len(s.Shares), forwarding.MaxShares)
	}
	for _, share := range s.Shares {
		switch t := r.tunnelOf(share.List); {
		case t == nil:
			return fmt.Errorf("list %d of LSP %s is not programmed", share.List.ID, share.List.LSP)
		case !sameSIDs(s.Dataplane, t.dataplane):
			return fmt.Errorf("it is %v, and LSP %s is %v", s.Dataplane, share.List.LSP, t.dataplane)
		case share.Weight == 0:
			return fmt.Errorf("list %d of LSP %s has the weight 0", share.List.ID, share.List.LSP)
		}
	}
	return nil
}

func newSteering(head *Router, wanted forwarding.Steering) *steering {
	s := &steering{wanted, head}
	s.Members, s.Shares = slices.Clone(s.Members), slices.Clone(s.Shares)
	for _, share := range s.Shares {
		if !slices.Contains(s.Members, share.List.LSP) {
			s.Members = append(s.Members, share.List.LSP)
		}
	}
	return s
}

// chooseBinding takes the binding SID of a steering, unless old, which may be nil, already has it.
func (r *Router) chooseBinding(wanted forwarding.Steering, old *steering) (te.SID, error) {
	switch {
	case old != nil && sameSIDs(old.Dataplane, wanted.Dataplane) && (wanted.Binding.IsZero() || wanted.Binding == old.Binding):
		return old.Binding, nil
	case wanted.Binding.IsZero():
		return r.takeSID(wanted.Dataplane)
	}
	return wanted.Binding, r.claimSID(wanted.Binding, wanted.Dataplane)
}

// replaceSteering puts next in the place of old. Either may be nil. The new route exists before traffic moves to it.
func (r *Router) replaceSteering(old, next *steering) (err error) {
	var affected []*lsp
	if old != nil {
		delete(r.steerings, old.Name)
		delete(r.bindings, old.Binding)
		if next == nil || next.Binding != old.Binding {
			r.network.bindings.Remove(r.node, old.Binding)
		}
		for _, name := range old.Members {
			if l := r.lsps[name]; l != nil && l.steering == old {
				l.steering, affected = nil, append(affected, l)
			}
		}
	}
	if next != nil {
		r.steerings[next.Name], r.bindings[next.Binding] = next, next
		r.network.bindings.Add(r.node, next.Tail, next.Binding)
		for _, name := range next.Members {
			l := r.lspNamed(name)
			l.steering, affected = next, append(affected, l)
		}
	}
	for _, l := range affected {
		err = errors.Join(err, l.prepareCounters())
	}
	if next != nil {
		err = errors.Join(err, next.install())
	}
	for _, l := range affected {
		err = errors.Join(err, r.directTraffic(l))
	}
	return err
}

// retire releases the binding SID of a steering that has been replaced, unless its successor has it. Either may be nil.
func (s *steering) retire(successor *steering) error {
	if s == nil || successor != nil && successor.Binding == s.Binding {
		return nil
	}
	return s.head.releaseSID(s.Binding)
}

// install replaces the route of the binding SID. A list that has been disabled or removed gets no flows.
func (s *steering) install() error {
	var lists []*tunnel
	var weights []uint32
	for _, share := range s.Shares {
		if t := s.head.tunnelOf(share.List); t != nil && t.forwards() && sameSIDs(s.Dataplane, t.dataplane) {
			lists, weights = append(lists, t), append(weights, share.Weight)
		}
	}
	switch parts := apportion(weights, rtnl.MaxLabelHops); {
	case lists == nil:
		return s.head.ns.Apply(deleteRoute(s.Binding.Segment()))
	case s.Dataplane == te.SRv6:
		return s.head.ns.Apply(s.sidRoute(lists, parts).Replace())
	default:
		return s.head.ns.Apply(s.labelRoute(lists, parts).Replace())
	}
}

func (s *steering) labelRoute(lists []*tunnel, parts []int) (routes rtnl.LabelMultipath) {
	for i, t := range lists {
		route := rtnl.LabelRoute{In: s.Binding.Label, Out: []te.Label{t.binding.Label}, Device: rtnl.Loopback}
		if t.gates != nil {
			route.Out = labels(t.gates.segments)
		}
		routes = append(routes, slices.Repeat(rtnl.LabelMultipath{route}, parts[i])...)
	}
	return routes
}

// unusedGateways are for the next hops of an IPv6 multipath route, which need one each although End.B6.Encaps ignores it.
var unusedGateways = netip.MustParseAddr("fe80::1")

func (s *steering) sidRoute(lists []*tunnel, parts []int) rtnl.Multipath {
	route := rtnl.Multipath{To: rtnl.Host(s.Binding.Address)}
	for i, t := range lists {
		segments := t.current.forward
		if t.gates != nil {
			segments = t.gates.segments
		}
		route.Hops = append(route.Hops, rtnl.NextHop{
			Device: s.head.sids, Via: offset(unusedGateways, uint32(i)),
			Encap: rtnl.EndB6Encaps(sids(segments)...), Weight: uint8(parts[i]),
		})
	}
	return route
}
