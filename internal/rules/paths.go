package rules

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

var (
	wrongTail    = must("rfc5440/7.6/destination", "A route leads to the destination.")
	overCapacity = must("rfc5440/7.7/bandwidth", "No link of a path is narrower than the bandwidth that is asked for.")
	costBound    = must("rfc5440/7.8/bound", "A path keeps its bounds on the IGP metric, the TE metric and the hops.")
	costClaim    = must("rfc5440/7.8/metric-value", "The IGP metric, TE metric and hops in a reply are those of its path.")
	unknownHop   = should("rfc5440/7.9/unknown-hop", "Each hop of a route is in the network.")
	strictHop    = must("rfc5440/7.9/strict-hop", "A strict hop is a neighbour of the hop before it.")
	wrongColors  = must("rfc5440/7.11/affinities", "Each link of a path has the colors that are asked for.")
	notIncluded  = must("rfc5440/7.12/include", "A path passes the nodes of the IRO.")
	delayBound   = must("rfc8233/3.1.1/delay-bound", "A path keeps its bound on delay.")
	jitterBound  = must("rfc8233/3.1.2/jitter-bound", "A path keeps its bound on delay variation.")
	lossBound    = must("rfc8233/3.1.3/loss-bound", "A path keeps its bound on loss.")
	serviceClaim = must("rfc8233/3.1.5/metric-value", "The delay, delay variation and loss in a reply are those of its path.")
	overUtilized = must("rfc8233/3.2.3.1/utilization", "No link of a path is more utilized than its bound allows.")
)

// metricRules has, for each metric that can be judged, its two rules and the unit of its value.
var metricRules = map[te.Metric]struct {
	bound, claim *Rule
	unit         string
	step         float64 // what a value may be rounded to
}{
	te.IGP:    {costBound, costClaim, "", 0},
	te.TE:     {costBound, costClaim, "", 0},
	te.Hops:   {costBound, costClaim, "", 0},
	te.Delay:  {delayBound, serviceClaim, "µs", 1},
	te.Jitter: {jitterBound, serviceClaim, "µs", 1},
	te.Loss:   {lossBound, serviceClaim, "%", pm.LossUnit.Percent()},
}

// proposal is a path that a PCE gives, with what is asked of it.
type proposal struct {
	from, to netip.Addr // not valid if they are not known
	partial  bool       // the route need not reach the destination
	ero      pcep.Route
	asked    *pcep.Attributes
	claimed  []pcep.Metric
	xro      *pcep.XRO // may be nil
	excluded *Rule     // that a path breaks by crossing xro
}

// paths holds the rules about where a route leads. All but one need the network.
type paths struct{ turn }

// judge returns the ports of the path, or nil if they are not certain.
func (p paths) judge(given proposal) []*topologies.Port {
	head, segments := p.headOf(given)
	if head == nil {
		p.judgeAdmittedBounds(given)
		return nil
	}
	tail := p.Network.Topology.NodeAt(given.to)
	intact, err := p.Network.ResolveIntact(head, tail, segments)
	switch {
	case errors.Is(err, seglist.ErrStrictHop):
		p.blame(strictHop, "%v", err)
		return nil
	case err != nil && !errors.Is(err, spf.ErrHidden):
		p.blame(unknownHop, "%v", err)
		return nil
	case err != nil || given.ero.Dataplane() == te.MPLSTE && !p.namesLinks(segments):
		p.judgeAdmittedBounds(given)
		return nil
	}
	end := head
	if len(intact.Ports) > 0 {
		end = intact.Ports[len(intact.Ports)-1].Peer.Node
	}
	if tail != nil && tail != end {
		p.check(!given.partial, wrongTail, "the route ends at %s, and not at %s", end.Name, tail.Name)
		return nil
	}

	// A PCE may or may not know which links are down, so a rule counts only if it is broken either way.
	faults := p.faults(intact, given)
	present, err := p.Network.Resolve(head, tail, segments)
	moved := err == nil && !slices.Equal(present.Ports, intact.Ports)
	if moved {
		others := p.faults(present, given)
		faults = slices.DeleteFunc(faults, func(f Breach) bool {
			return !slices.ContainsFunc(others, func(other Breach) bool { return other.Rule == f.Rule })
		})
	}
	for _, fault := range faults {
		p.Report(fault)
	}
	if moved {
		return nil
	}
	return intact.Ports
}

// headOf returns no node unless the route can be followed through the network.
func (p paths) headOf(given proposal) (*topologies.Node, []te.Segment) {
	segments, err := given.ero.Segments()
	switch {
	case p.Network == nil || err != nil || len(segments) == 0:
		return nil, nil
	case given.from.IsValid() && !given.from.IsUnspecified():
		return p.Network.Topology.NodeAt(given.from), segments
	}
	return p.Head, segments
}

// namesLinks reports whether the hops of an RSVP-TE route leave no doubt about its links (RFC 3209, section 4.3.3).
func (p paths) namesLinks(hops []te.Segment) bool {
	return !slices.ContainsFunc(hops, func(hop te.Segment) bool {
		node := p.Network.Topology.NodeAt(hop.Remote)
		return node == nil || node.RouterID == hop.Remote || node.IPv6 == hop.Remote
	})
}

// judgeAdmittedBounds goes by the PCE's own word, which needs no network.
func (p paths) judgeAdmittedBounds(given proposal) {
	for _, claim := range given.claimed {
		limit, bounded := boundOn(given.asked, claim.Type)
		if rules, known := metricRules[claim.Type]; known && bounded && exceeds(float64(claim.Value), limit) {
			p.blame(rules.bound, "by its own word the path's %v is %v%s, and the bound is %v%[3]s", claim.Type, claim.Value, rules.unit, float32(limit))
		}
	}
}

// boundOn returns the first bound of a type, which is the one that counts (RFC 5440, section 7.8).
func boundOn(a *pcep.Attributes, metric te.Metric) (limit float64, bounded bool) {
	for _, m := range a.Metrics {
		if m.Bound && m.Type == metric {
			return float64(m.Value), true
		}
	}
	return 0, false
}

// exceeds allows for the precision of the wire's floating-point numbers.
func exceeds(value, limit float64) bool { return value > limit*(1+1e-6) }

// faults returns the rules that one reading of a route breaks.
func (p paths) faults(route netstate.Route, given proposal) (found []Breach) {
	name := "the path " + strings.Join(speaker.NodeNames(route.Ports), ", ")
	fault := func(rule *Rule, format string, args ...any) {
		found = append(found, Breach{Rule: rule, By: p.from, LSP: p.subject, Text: name + " " + fmt.Sprintf(format, args...)})
	}
	for _, metric := range slices.Sorted(maps.Keys(metricRules)) {
		least, most, known := p.Network.Metric(route.Ports, metric)
		rules := metricRules[metric]
		if limit, bounded := boundOn(given.asked, metric); known && bounded && exceeds(least, limit) {
			fault(rules.bound, "has a %v of %v%s, and the bound is %v%[3]s", metric, float32(least), rules.unit, float32(limit))
		}
		for _, claim := range given.claimed {
			value, slack := float64(claim.Value), rules.step*float64(len(route.Ports))
			if known && claim.Type == metric && !route.Tied && (exceeds(value-slack, most) || exceeds(least, value+slack)) {
				fault(rules.claim, "has a %v of %v%s, and the reply says %v%[3]s", metric, float32(least), rules.unit, claim.Value)
			}
		}
	}
	asked := given.asked.Constraints()
	for _, port := range route.Ports {
		if capacity := p.Network.Range(port).Most.Capacity; exceeds(float64(asked.Bandwidth), capacity) {
			fault(overCapacity, "takes %s, which has %v, for %v", port.Link.Name, units.Rate(capacity), asked.Bandwidth)
		}
		if !admits(asked.Affinities, port.Colors) {
			fault(wrongColors, "takes %s, which has the colors %#x", port.Link.Name, uint32(port.Colors))
		}
		if limit := asked.Bounds.Utilization; limit != nil && !p.Network.Probed() && exceeds(float64(port.Utilization), float64(*limit)) {
			fault(overUtilized, "takes %s, which is %v utilized, and the bound is %v", port.Link.Name, port.Utilization, *limit)
		}
	}
	if what := crossed(p.Network.Topology, given.xro, route.Ports); what != "" {
		fault(given.excluded, "passes %s, which is excluded", what)
	}
	included, _ := given.asked.IRO.Segments() // an IRO that cannot be read is not judged
	for _, s := range included {
		node := p.Network.Topology.NodeAt(cmp.Or(s.Node, s.Remote))
		if node != nil && !slices.Contains(speaker.NodeNames(route.Ports), node.Name) {
			fault(notIncluded, "does not pass %s", node.Name)
		}
	}
	return found
}

// admits follows RFC 3209, section 4.7.4.
func admits(a te.Affinities, colors te.Colors) bool {
	return colors&a.ExcludeAny == 0 && (a.IncludeAny == 0 || colors&a.IncludeAny != 0) && colors&a.IncludeAll == a.IncludeAll
}
