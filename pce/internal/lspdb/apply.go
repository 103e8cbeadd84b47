package lspdb

import (
	"cmp"
	"errors"
	"reflect"
	"slices"

	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// Change says in what a report differs from the LSP's previous one.
type Change struct {
	State      bool // the operational state, or a new LSP-ERROR-CODE
	Delegation bool
	Route      bool // the ERO or the RRO
	Path       bool // the links that the route leads over; another spelling of a route leaves them
	Attributes bool
}

// Apply stores the state in a report. first says that it is the LSP's first,
// which changes its state, its route and its attributes whatever they are.
func (db *DB) Apply(l *LSP, r *pcep.Report, first bool) Change {
	measureFault, _ := errors.AsType[*pm.RuleError](r.CheckMeasure())
	change := Change{
		State:      first || r.LSP.State != l.State || r.LSP.Error != l.Error && r.LSP.Error != 0,
		Delegation: r.LSP.Delegate != l.Delegated,
		Route:      first || r.ERO != l.ERO || r.RRO != l.RRO,
		Attributes: first || !sameAttributes(&l.Attributes, &r.Attributes) || !sameFault(l.MeasureFault, measureFault),
	}
	l.Instance = r.LSP.Identifiers.LSPID
	l.State = r.LSP.State
	l.Error = r.LSP.Error
	l.Delegated = r.LSP.Delegate
	l.AdminDown = r.LSP.Error != 0 && r.LSP.State == pcep.LSPDown && !r.LSP.Admin
	if change.Route {
		oldPath, oldERO := l.Path, l.ERO
		db.setRoute(l, r)
		change.Path = !slices.Equal(l.Path, oldPath) || l.Path == nil && l.ERO != oldERO
	}
	if change.Attributes {
		l.Attributes = speaker.Understood(r.Attributes)
		l.MeasureFault = measureFault
		l.Latest = pmreport.Within(r.Measure, l.Latest)
	}
	if change.Path {
		l.Latest, l.SLO = pm.Report{}, nil
	}
	return change
}

// setRoute resolves the actual path if that fits the topology, and else the intended one.
func (db *DB) setRoute(l *LSP, r *pcep.Report) {
	l.ERO, l.RRO, l.Dataplane, l.Path = r.ERO, r.RRO, r.Dataplane, nil
	view := db.ted.View()
	for _, route := range []pcep.Route{r.RRO, r.ERO} {
		if l.Path == nil && l.Head != nil {
			segments, _ := route.Segments() // a route that cannot be read resolves to no path
			l.Path = view.Resolve(l.Head, segments)
		}
	}
	l.Tail = cmp.Or(view.Topology.NodeAt(r.LSP.Identifiers.Destination), l.Tail)
	if l.Tail == nil && l.Path != nil {
		l.Tail = l.Path[len(l.Path)-1].Peer.Node
	}
}

// sameAttributes compares all but the unknown objects and TLVs, which are not
// stored. It runs for every report, so it lists the fields instead of using
// reflection. TestEveryAttributeIsCompared fails if it misses one.
func sameAttributes(a, b *pcep.Attributes) bool {
	return sameLSPA(a.LSPA, b.LSPA) &&
		a.Measure.Equal(b.Measure) &&
		a.Bandwidth == b.Bandwidth &&
		slices.Equal(a.Utilization, b.Utilization) &&
		slices.Equal(a.Metrics, b.Metrics) &&
		(a.Precision == nil && b.Precision == nil || reflect.DeepEqual(a.Precision, b.Precision)) &&
		a.OF == b.OF &&
		a.IRO == b.IRO
}

func sameLSPA(a, b *pcep.LSPA) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Affinities == b.Affinities &&
		a.SetupPriority == b.SetupPriority &&
		a.HoldingPriority == b.HoldingPriority &&
		a.LocalProtection == b.LocalProtection
}

func sameFault(a, b *pm.RuleError) bool {
	if a == nil || b == nil {
		return a == b
	}
	return *a == *b
}
