package brpc

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// request asks for the tree as plain hops, with all the metrics of each branch (RFC 5441, section 5).
func request(r cspf.Request) pcep.Request {
	r.Optimize = r.Metric()
	a := pcep.NewAttributes(r.Constraints)
	a.Metrics[0].Computed = true // the one to optimise comes first
	for _, m := range []te.Metric{te.IGP, te.TE, te.Hops, te.Delay, te.Jitter, te.Loss} {
		if m != r.Optimize {
			a.Metrics = append(a.Metrics, pcep.Metric{Type: m, Computed: true})
		}
	}
	a.XRO = speaker.Exclude(r.Exclude)
	return pcep.Request{
		RP:     pcep.RP{VSPT: true, Dataplane: te.MPLSTE},
		Source: r.From.RouterID, Destination: r.To.RouterID, Attributes: a,
	}
}

// Paths encodes a tree (RFC 5441, section 6).
func Paths(q *query.Query, branches []cspf.Branch) []pcep.Path {
	paths := make([]pcep.Path, len(branches))
	for i, b := range branches {
		paths[i] = pcep.Path{ERO: query.Hops(b.From, b.Path), Attributes: q.Computed(b, 0)}
	}
	return paths
}

// lacksMetric returns a metric that a request optimises or bounds, and that a branch has no value for.
func lacksMetric(branch *cspf.Branch, r *cspf.Request) (_ te.Metric, lacks bool) {
	for _, metric := range branch.Unknown {
		if metric == r.Metric() || r.Limits(metric) {
			return metric, true
		}
	}
	return 0, false
}

// ownMetrics are those that only a domain's own PCE knows.
var ownMetrics = []te.Metric{te.TE, te.Delay, te.Jitter, te.Loss}

// readBranch takes only addresses from the topology. The metrics are the other PCE's.
func readBranch(v *ted.View, p *pcep.Path, tail *topologies.Node) (b cspf.Branch, ok bool) {
	segments, err := p.ERO.Segments()
	if err != nil || len(segments) == 0 {
		return b, false
	}
	b.From = v.Topology.NodeAt(cmp.Or(segments[0].Remote, segments[0].Node))
	if b.From == nil {
		return b, false
	}
	b.Path = v.Resolve(b.From, segments[1:])
	b.IGP = cspf.Measure(v, b.Path).IGP
	for _, metric := range ownMetrics {
		given := slices.ContainsFunc(p.Metrics, func(m pcep.Metric) bool { return m.Type == metric })
		if !given && len(b.Path) > 0 {
			b.Unknown = append(b.Unknown, metric)
		}
	}
	for _, m := range p.Metrics {
		switch m.Type {
		case te.IGP:
			b.IGP = uint64(m.Count())
		case te.TE:
			b.TE = uint64(m.Count())
		case te.Delay:
			b.Delay = m.Duration()
		case te.Jitter:
			b.Jitter = m.Duration()
		case te.Loss:
			b.Loss = m.Ratio()
		}
	}
	b.Hops = len(b.Path)
	return b, b.From == tail || b.Hops > 0 && b.Path[b.Hops-1].Peer.Node == tail
}
