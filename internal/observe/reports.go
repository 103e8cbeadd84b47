package observe

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// lsp is an LSP with what the narrator needs to tell its next report from its last.
type lsp struct {
	LSP
	head      *topologies.Node
	routes    speaker.Routes
	fault     pcep.LSPError
	instances speaker.InstancesWithAttributes
}

// reports makes the events of a PCRpt.
type reports struct {
	*narrator
	now time.Time
}

func (r reports) tell(m *pcep.PCRpt) {
	for i := range m.Reports {
		switch report := &m.Reports[i]; {
		case report.EndOfSync():
			r.synced = true
		case report.LSP.ID == 0 || report.LSP.ID > pcep.MaxPLSPID:
		default:
			r.reported = r.now
			r.tellReport(report)
		}
		delete(r.commands, m.Reports[i].SRPID)
	}
}

// emit makes an event of a report, which other PCEs may have been sent too.
func (r reports) emit(l *lsp, body events.Body) {
	e := events.Event{At: r.ends[pcep.PCE].Name, Peer: r.ends[pcep.PCC].Name, LSP: l.Name, Body: body}
	e.CopyOf = r.copies.firstAt(e, r.now)
	r.events(e)
}

func (r reports) tellReport(report *pcep.Report) {
	object, l := &report.LSP, r.lsps[report.LSP.ID]
	rerouted := l == nil || report.ERO != l.routes.ERO || report.RRO != l.routes.RRO
	switch {
	case object.Remove && l == nil:
		return
	case !object.Remove && rerouted && cmp.Or(speaker.RouteFault(report.ERO), speaker.RouteFault(report.RRO)) != 0:
		return
	case l == nil:
		l = &lsp{LSP: LSP{ID: object.ID, Name: cmp.Or(object.Name, fmt.Sprint("#", object.ID))}}
		l.head = cmp.Or(r.ends[pcep.PCC].Node, r.nodeAt(object.Identifiers.Source))
		remember(r.lsps, object.ID, l)
	}
	switch whole := l.instances.Take(report, l.routes); {
	case whole == nil:
	case whole.LSP.Remove:
		r.tellRemoval(l, whole)
	default:
		r.tellState(l, whole)
		r.tellMeasurements(l, whole)
	}
}

func (r reports) tellRemoval(l *lsp, report *pcep.Report) {
	delete(r.lsps, l.ID)
	r.follower.Reported(r.ends, LSP{ID: l.ID, Name: l.Name, State: events.LSPRemoved})
	r.tellLists(l, l.Lists, nil)
	r.emit(l, events.LSP{State: events.LSPRemoved, Error: uint32(report.LSP.Error)})
}

func (r reports) tellState(l *lsp, report *pcep.Report) {
	object, before := &report.LSP, l.LSP
	_, answers := r.commands[report.SRPID]
	changed := object.Error != 0 && (object.Error != l.fault || answers)
	moved, respelled := r.setRoutes(l, report)
	l.Dataplane, l.Delegated, l.fault = report.Dataplane, object.Delegate, object.Error
	l.State = events.LSPState(object.State.String())
	l.setGroups(report)
	if report.LSPA != nil || !speaker.HasMeasurements(report) {
		l.Measure, l.Latest = report.Measure, pmreport.Within(report.Measure, l.Latest)
		for i := range l.Lists {
			l.Lists[i].Latest = pmreport.Within(report.Measure, l.Lists[i].Latest)
		}
	}
	if head := r.ends[pcep.PCC].Node; l.Binding != before.Binding && !l.BindingSID().IsZero() && head != nil && l.Tail != nil {
		r.network.Bindings.Add(head, l.Tail, l.BindingSID())
	}
	r.follower.Reported(r.ends, l.snapshot())
	changed = changed || moved || l.State != before.State
	if changed || respelled || l.Delegated != before.Delegated || l.Binding != before.Binding ||
		l.Policy.Color != before.Policy.Color || l.Policy.Preference != before.Policy.Preference {
		body := speaker.LSPEvent(report, l.Path, l.Policy, l.BindingSID())
		body.Minor = !changed
		r.emit(l, body)
	}
	r.tellLists(l, before.Lists, l.Lists)
}

// BindingSID returns Binding as a SID, which is zero if there is none.
func (l *LSP) BindingSID() te.SID { return te.SID{Label: l.Binding.Label, Address: l.Binding.SID} }

// setGroups keeps what a report leaves out (RFC 8697, section 6.4, and RFC 9604, section 5).
func (l *lsp) setGroups(report *pcep.Report) {
	l.Binding = srpolicy.BindingAfter(l.BindingSID(), report.LSP.Bindings).Segment()
	for _, a := range report.Associations {
		switch {
		case a.Type == pcep.PathProtection:
			l.Protected = !a.Remove
		case srpolicy.IsPolicy(a) && a.Remove:
			l.Policy = srpolicy.CandidatePath{}
		}
	}
	if policy, in, _ := srpolicy.Read(&report.LSP, &report.Attributes); in != 0 {
		l.Policy = policy
	}
}

// setRoutes reports whether the LSP's event would have another path, and whether other segments.
func (r reports) setRoutes(l *lsp, report *pcep.Report) (moved, respelled bool) {
	was, hadSeveral := l.routes, len(l.Lists) > 1
	l.routes = speaker.Routes{ERO: report.ERO, RRO: report.RRO, Lists: report.Lists}
	l.Tail = cmp.Or(r.nodeAt(report.LSP.Identifiers.Destination), l.Tail)
	l.Lists = r.listsOf(l, report)
	if l.State == "" || report.ERO != was.ERO || report.RRO != was.RRO {
		path := r.pathOf(l, report.ERO, report.RRO)
		moved = !slices.Equal(path, l.Path) || path == nil && report.ERO != was.ERO
		if moved {
			l.Latest = pm.Report{}
		}
		respelled = !slices.Equal(speaker.SIDs(report.ERO), speaker.SIDs(was.ERO))
		l.Path = path
		if l.Tail == nil && path != nil {
			l.Tail = path[len(path)-1].Peer.Node
		}
	}
	hasSeveral := len(l.Lists) > 1
	return moved && !hasSeveral || hasSeveral != hadSeveral, respelled && !hasSeveral
}

// pathOf goes by the actual path if that fits the network, and else by the intended one.
func (r reports) pathOf(l *lsp, ero, rro pcep.Route) []*topologies.Port {
	if path := r.resolve(l, rro); path != nil {
		return path
	}
	return r.resolve(l, ero)
}

func (r reports) tellMeasurements(l *lsp, report *pcep.Report) {
	r.tellMeasured(l, 0, report.Measured, &l.Latest)
	for i := range l.Lists {
		list := &l.Lists[i]
		r.tellMeasured(l, list.ID, list.Measured, &list.Latest)
	}
}

func (r reports) tellMeasured(l *lsp, id te.PathID, measured pm.Report, latest *pm.Report) {
	if measured.Empty() || !r.takes(measured) {
		return
	}
	for _, body := range speaker.MeasurementEvents(measured, l.Measure, id) {
		r.emit(l, body)
	}
	*latest = pmreport.Latest(*latest, measured)
}

// takes reports whether measurements count. Those that an Open rules out do
// not, nor do those that were on their way when the PCE became overwhelmed.
func (r reports) takes(measured pm.Report) bool {
	for _, open := range r.opens {
		if open != nil && r.ends[pcep.PCE].Codec.CheckReport(open.Measure, measured) != 0 {
			return false
		}
	}
	return r.overwhelmed.IsZero() || r.now.Sub(r.overwhelmed) >= rules.Crossing
}
