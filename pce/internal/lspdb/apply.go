package lspdb

import (
	"cmp"
	"errors"
	"reflect"
	"slices"

	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pce/internal/assoc"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Change says in what a report differs from the LSP's previous one.
type Change struct {
	State        bool // the operational state, or a new LSP-ERROR-CODE
	Delegation   bool
	Policy       bool // the color, the preference or the binding SID
	ERO          bool
	Route        bool // the ERO, the RRO or the segment lists
	Path         bool // the links that the route leads over; another spelling of a route leaves them
	Attributes   bool
	Lists        []int // the places of the segment lists that are new, or differ in state, weight or route
	RemovedLists []te.PathID
}

// Apply stores the state in a report. first says that it is the LSP's first,
// which changes its state, its route and its attributes whatever they are.
func (db *DB) Apply(l *LSP, r *pcep.Report, first bool) Change {
	measureFault, _ := errors.AsType[*pm.RuleError](r.CheckMeasure())
	change := Change{
		State:      first || r.LSP.State != l.State || r.LSP.Error != l.Error && r.LSP.Error != 0,
		Delegation: r.LSP.Delegate != l.Delegated,
		ERO:        r.ERO != l.ERO,
		Route:      first || !l.HasRouteOf(r),
		Attributes: first || !sameAttributes(&l.Attributes, &r.Attributes) ||
			!assoc.SameValue(l.MeasureFault, measureFault),
	}
	if ids := &r.LSP.Identifiers; len(r.Associations) > 0 && ids.Source.IsValid() && *ids != l.Identifiers() {
		l.identifiers = new(*ids)
	}
	l.State = r.LSP.State
	l.Error = r.LSP.Error
	l.Delegated = r.LSP.Delegate
	l.Signalled = r.ActualBandwidth
	l.Admin = r.LSP.Admin
	l.AdminDown = r.LSP.Error != 0 && r.LSP.State == pcep.LSPDown && !r.LSP.Admin
	change.Policy = r.LSP.Color != nil && !assoc.SameValue(r.LSP.Color, l.Color) ||
		!sameCiscoPolicy(l.Attributes.Cisco, r.Cisco)
	l.Color = cmp.Or(r.LSP.Color, l.Color)
	if bindings := r.LSP.Bindings; len(bindings) > 0 {
		before := l.Binding
		l.Binding = srpolicy.BindingAfter(before, bindings)
		change.Policy = change.Policy || l.Binding != before
		l.EarlyBinding = slices.ContainsFunc(bindings, func(b pcep.Binding) bool { return b.Early })
	}
	change.Lists, change.RemovedLists = changedLists(l.Lists, r.Lists)
	if change.Route {
		oldPath, oldERO := l.Path, l.ERO
		db.setRoute(l, r)
		change.Path = !slices.Equal(l.Path, oldPath) || l.Path == nil && l.ERO != oldERO
	}
	if change.Attributes {
		associations := l.Attributes.Associations
		l.Attributes = speaker.Understood(r.Attributes)
		l.Attributes.Associations = associations
		l.MeasureFault = measureFault
		l.Latest = pmreport.Within(r.Measure, l.Latest)
	}
	for i := range l.Lists {
		list := &l.Lists[i]
		list.State = r.Lists[i].State
		if change.Attributes {
			list.Latest = pmreport.Within(r.Measure, list.Latest)
		}
	}
	if change.Path {
		l.Latest, l.SLO = pm.Report{}, nil
	}
	return change
}

// HasRouteOf reports whether a report repeats the LSP's routes.
func (l *LSP) HasRouteOf(r *pcep.Report) bool {
	return r.ERO == l.ERO && sameRRO(r.RRO, l.RRO) && sameLists(l.Lists, r.Lists)
}

// RepeatRoute gives a report that has no ERO the routes that the LSP has, since it says nothing of them.
func (l *LSP) RepeatRoute(r *pcep.Report) {
	held := l.routes()
	r.Dataplane, r.ERO, r.RRO, r.Lists = l.Dataplane, held.ERO, cmp.Or(r.RRO, held.RRO), held.Lists
}

func (l *LSP) routes() speaker.Routes {
	held := speaker.Routes{ERO: l.ERO, RRO: l.RRO, Lists: l.IntendedLists()}
	for i := range held.Lists {
		held.Lists[i].State, held.Lists[i].RRO = l.Lists[i].State, l.Lists[i].RRO
	}
	return held
}

// resolve returns the actual path if that fits the topology, and else the intended one.
// The alternates are the further ports of the equal-cost paths behind its node SIDs.
func (db *DB) resolve(head *topologies.Node, ero, rro pcep.Route) (path, alternates cspf.Path) {
	view := db.ted.View()
	for _, route := range []pcep.Route{rro, ero} {
		if path == nil && head != nil {
			segments, _ := route.Segments() // a route that cannot be read resolves to no path
			path, alternates = view.Resolve(head, segments), view.Alternates(head, segments)
		}
	}
	return path, alternates
}

func (db *DB) setRoute(l *LSP, r *pcep.Report) {
	l.ERO, l.RRO, l.Dataplane = r.ERO, r.RRO, r.Dataplane
	l.Path, l.alternates = db.resolve(l.Head, r.ERO, r.RRO)
	db.setLists(l, r.Lists)
	l.Tail = cmp.Or(db.ted.View().Topology.NodeAt(r.LSP.Identifiers.Destination), l.Tail)
	for i := range r.Associations {
		if policy := r.Associations[i].Policy; l.Tail == nil && policy != nil { // RFC 9862, section 4.4
			l.Tail = db.ted.View().Topology.NodeAt(policy.Endpoint)
		}
	}
	if l.Tail == nil && l.Path != nil {
		l.Tail = l.Path[len(l.Path)-1].Peer.Node
	}
}

// sameAttributes compares stored attributes with a report's, but for the associations
// and the unknown objects and TLVs. It runs for every report, so it lists the fields instead of using
// reflection. TestEveryAttributeIsCompared fails if it misses one.
func sameAttributes(a, b *pcep.Attributes) bool {
	return sameLSPA(a.LSPA, b.LSPA) &&
		a.Measure.Equal(b.Measure) &&
		a.Bandwidth == b.Bandwidth &&
		slices.Equal(a.Utilization, b.Utilization) &&
		slices.Equal(a.Metrics, b.Metrics) &&
		(a.Precision == nil && b.Precision == nil || reflect.DeepEqual(a.Precision, b.Precision)) &&
		a.OF == b.OF &&
		a.IRO == b.IRO &&
		sameXRO(a.XRO, b.XRO) &&
		sameCiscoPolicy(a.Cisco, b.Cisco)
}

func sameXRO(a, b *pcep.XRO) bool {
	if a == nil || b == nil {
		return a == b
	}
	return slices.Equal(a.Exclusions, b.Exclusions) && a.Fail == b.Fail && a.Mandatory == b.Mandatory
}

func sameCiscoPolicy(a, b *pcep.CiscoPolicy) bool {
	if a == nil || b == nil {
		return a == b
	}
	return assoc.SameValue(a.Color, b.Color) && assoc.SameValue(a.Preference, b.Preference)
}

func sameLSPA(a, b *pcep.LSPA) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Affinities == b.Affinities &&
		a.SetupPriority == b.SetupPriority &&
		a.HoldingPriority == b.HoldingPriority &&
		a.LocalProtection == b.LocalProtection &&
		a.EnforceProtection == b.EnforceProtection &&
		a.Optional == b.Optional
}
