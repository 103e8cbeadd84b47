package query

import (
	"errors"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/history"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxLeaves bounds the memory that one request can take.
const maxLeaves = 1024

// leaf is one destination of a tree.
type leaf struct {
	cspf.Request
	address netip.Addr
	group   *pcep.Leaves
}

// Tree answers a point-to-multipoint request (RFC 8306). The error is an *Error.
func (q *Query) Tree(v *ted.View, r *pcep.Request) (pcep.Reply, error) {
	leaves, unreachable, err := q.leaves(v, r)
	if err != nil {
		return pcep.Reply{}, err
	}
	var errs []error
	if unreachable == nil {
		requests := make([]cspf.Request, len(leaves))
		for i := range leaves {
			requests[i] = leaves[i].Request
		}
		var paths []cspf.Path
		paths, errs = cspf.FindTree(v, requests)
		if errs == nil {
			return q.treeReply(v, r.RP, leaves, paths), nil
		}
		unreachable = blamedLeaves(leaves, errs)
	}
	reply := q.NoPath(r.RP, errs...)
	reply.Unreachable = unreachable
	if unreachable != nil {
		reply.NoPath.Vector |= pcep.LeavesUnreachable
	}
	return reply, nil
}

// blamedLeaves lists the leaves that cannot be reached even alone.
func blamedLeaves(leaves []leaf, errs []error) (addresses []netip.Addr) {
	for i, err := range errs {
		if _, ok := errors.AsType[*cspf.NoPathError](err); ok && !cspf.Blames(err, cspf.Tree) {
			addresses = append(addresses, leaves[i].address)
		}
	}
	return addresses
}

func (q *Query) leaves(v *ted.View, r *pcep.Request) (leaves []leaf, unknown []netip.Addr, err error) {
	seen := map[netip.Addr]bool{}
	for i := range r.Leaves {
		group := &r.Leaves[i]
		if group.Source != r.Leaves[0].Source || group.Type < pcep.NewLeaves || group.Type > pcep.UnchangedLeaves {
			return nil, nil, refuse(pcep.ErrInconsistentEndPoints,
				"the END-POINTS objects have several sources, or an unknown leaf type")
		}
		for _, address := range group.Destinations {
			if seen[address] {
				return nil, nil, refuse(pcep.ErrInconsistentEndPoints, "the leaf %v is listed twice", address)
			}
			seen[address] = true
			if len(seen) > maxLeaves {
				return nil, nil, refuse(pcep.ErrP2MPMemory, "a tree has at most %d leaves", maxLeaves)
			}
			l := leaf{q.Request, address, group}
			l.To = v.Topology.NodeAt(address)
			switch {
			case group.Type == pcep.RemovedLeaves:
			case l.To == nil:
				unknown = append(unknown, address)
			case group.Type == pcep.UnchangedLeaves && !l.pin(v):
				return nil, nil, refuse(pcep.ErrMissingRRO,
					"no RRO or SRRO leads to %v, whose path is to stay", address)
			default:
				leaves = append(leaves, l)
			}
		}
	}
	return leaves, unknown, nil
}

// pin holds a leaf to the hops of the recorded route that ends at it.
func (l *leaf) pin(v *ted.View) bool {
	return slices.ContainsFunc(l.group.Routes, func(route pcep.Route) bool {
		var end *topologies.Node
		l.Include, end = waypoints(v.Topology, l.From, route)
		return end == l.To
	})
}

// treeReply has a route for each leaf, and the tree's metrics after the last.
func (q *Query) treeReply(v *ted.View, rp pcep.RP, leaves []leaf, paths []cspf.Path) pcep.Reply {
	rp.Compress = rp.Compress && q.Dataplane == te.MPLSTE // a segment list cannot begin at a branch
	reply := pcep.Reply{RP: rp}
	var links cspf.Path
	var worst cspf.Metrics
	for i, path := range paths {
		route, err := Route(v, &q.Request, path, q.Keys)
		if err != nil {
			return q.NoPath(rp, err)
		}
		p := pcep.Path{ERO: route}
		inTree := func(port *topologies.Port) bool { return slices.Contains(links, port) }
		own := slices.DeleteFunc(slices.Clone(path), inTree)
		if rp.Compress && i > 0 {
			p.ERO, p.Secondary = Hops(cspf.Nodes(path)[len(path)-len(own)], own), true
		}
		if i == 0 || leaves[i].group != leaves[i-1].group {
			group := leaves[i].group
			p.Leaves = &pcep.Leaves{Type: group.Type, Source: group.Source, Destinations: group.Destinations}
		}
		m := cspf.Measure(v, path)
		worst.Delay = max(worst.Delay, m.Delay)
		worst.Jitter = max(worst.Jitter, m.Jitter)
		worst.Loss = max(worst.Loss, m.Loss)
		links, reply.Paths = append(links, own...), append(reply.Paths, p)
	}
	if len(reply.Paths) > 0 {
		// The worst leaf decides delay, variation and loss (RFC 8233, section 3.1.6); the others are sums.
		sum, last := cspf.Measure(v, links), &reply.Paths[len(reply.Paths)-1]
		worst.IGP, worst.TE, worst.Hops = sum.IGP, sum.TE, sum.Hops
		last.Attributes = q.Computed(cspf.Branch{Metrics: worst}, 0)
		if rp.SupplyOF {
			last.OF.Code = pcep.ShortestPathTree
		}
		last.Precision = q.Verdicts(func(slo *te.Precision) (worst history.Verdict) {
			for _, path := range paths {
				verdict := cspf.Assess(v, slo, path)
				worst.VIR, worst.SVIR = max(worst.VIR, verdict.VIR), max(worst.SVIR, verdict.SVIR)
			}
			return worst
		})
	}
	return reply
}

// Hops returns a route that does not begin at the head: the router-id of its first node, then the far end of each link.
func Hops(from *topologies.Node, path cspf.Path) pcep.Route {
	segments := []te.Segment{from.Segment(te.MPLSTE)}
	for _, port := range path {
		segments = append(segments, port.Segment(te.MPLSTE))
	}
	return pcep.ExplicitRoute(te.MPLSTE, segments)
}
