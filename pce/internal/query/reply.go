package query

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/history"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// Route returns the ERO for a path, as a speaker with these keys writes it.
func Route(v *ted.View, r *cspf.Request, path cspf.Path, keys topofile.Encodings) (pcep.Route, error) {
	segments, err := r.Segments(v, path)
	return Spell(v, r, segments, keys), err
}

// Spell returns the ERO for computed segments.
func Spell(v *ted.View, r *cspf.Request, segments []te.Segment, keys topofile.Encodings) pcep.Route {
	return speaker.Spelling{Topology: v.Topology, Head: r.From, Dataplane: r.Dataplane, Keys: keys}.ERO(segments)
}

// Path describes a computed path, with the values that the C flags asked for (RFC 5440, section 7.8).
func (q *Query) Path(v *ted.View, b cspf.Branch, supplyOF bool) (pcep.Path, error) {
	segments, err := b.Encode(v, &q.Request)
	p := pcep.Path{ERO: Spell(v, &q.Request, segments, q.Keys), Attributes: q.Computed(b, len(segments))}
	p.Precision = q.Verdicts(func(slo *te.Precision) history.Verdict { return cspf.Assess(v, slo, b.Path) })
	if supplyOF {
		p.OF.Code = cmp.Or(q.Objective, te.MCP)
	}
	return p, err
}

// Verdicts returns the PRECISION METRIC objects that the C flags asked for, with
// the ratios that assess gives (section 4.4.2 of its draft).
func (q *Query) Verdicts(assess func(*te.Precision) history.Verdict) (computed []pcep.PrecisionMetric) {
	for _, p := range q.asked.Precision {
		if p.Computed {
			v := assess(slo(p))
			p.VIR, p.SVIR = v.VIR, v.SVIR
			computed = append(computed, p)
		}
	}
	return computed
}

// Computed returns the METRIC objects that the C flags asked for, one of each type.
// Their B flag is clear even where a bound had the C flag (RFC 5440, section 7.8).
func (q *Query) Computed(b cspf.Branch, sidDepth int) pcep.Attributes {
	m := b.Metrics
	values := [...]float32{
		te.IGP: float32(m.IGP), te.TE: float32(m.TE), te.Hops: float32(m.Hops), pcep.SIDDepth: float32(sidDepth),
		te.Delay: pcep.Microseconds(m.Delay), te.Jitter: pcep.Microseconds(m.Jitter), te.Loss: pcep.Percent(m.Loss),
	}
	a := pcep.Attributes{Bandwidth: q.Bandwidth}
	for _, asked := range q.asked.Metrics {
		told := slices.ContainsFunc(a.Metrics, func(m pcep.Metric) bool { return m.Type == asked.Type })
		if asked.Computed && !told && !slices.Contains(b.Unknown, asked.Type) {
			asked.Bound, asked.Value = false, values[perPath(asked.Type)]
			a.Metrics = append(a.Metrics, asked)
		}
	}
	return a
}

var boundNames = map[te.Metric]cspf.Constraint{
	te.IGP: cspf.IGP, te.TE: cspf.TE, te.Hops: cspf.Hops,
	te.Delay: cspf.Delay, te.Jitter: cspf.Jitter, te.Loss: cspf.Loss,
	pcep.SIDDepth: cspf.MSD,
}

var utilizationNames = map[pcep.BUType]cspf.Constraint{pcep.LBU: cspf.Utilization, pcep.LRBU: cspf.ReservedUtilization}

// NoPath makes the reply for failed searches. It repeats the objects whose
// constraints are to blame (RFC 5440, section 7.5). A search that gave up says
// that the PCE is unavailable, since it did not show that no path exists.
func (q *Query) NoPath(rp pcep.RP, errs ...error) pcep.Reply {
	reply := pcep.Reply{RP: rp, NoPath: &pcep.NoPath{}}
	failed := map[cspf.Constraint]bool{}
	for _, err := range errs {
		if errors.Is(err, cspf.ErrBudget) {
			reply.NoPath.Vector = pcep.PCEUnavailable
		} else if e, ok := errors.AsType[*cspf.NoPathError](err); ok {
			for _, c := range e.Failed {
				failed[c] = true
			}
		}
	}
	a := &q.asked
	reply.Metrics = slices.DeleteFunc(slices.Clone(a.Metrics), func(m pcep.Metric) bool {
		return !m.Bound || !failed[boundNames[perPath(m.Type)]]
	})
	reply.Utilization = slices.DeleteFunc(slices.Clone(a.Utilization), func(bu pcep.BU) bool {
		return !failed[utilizationNames[bu.Type]]
	})
	if failed[cspf.Precision] {
		reply.Precision = a.Precision
	}
	if failed[cspf.Bandwidth] {
		reply.Bandwidth = a.Bandwidth
	}
	if failed[cspf.Affinities] || failed[cspf.Protection] {
		reply.LSPA = a.LSPA
	}
	if failed[cspf.Include] {
		reply.IRO = a.IRO
	}
	if failed[cspf.Exclude] && a.XRO != nil {
		isDesired := func(e pcep.Exclusion) bool { return e.Desired }
		reply.XRO = new(*a.XRO)
		reply.XRO.Exclusions = slices.DeleteFunc(slices.Clone(a.XRO.Exclusions), isDesired)
	}
	return reply
}
