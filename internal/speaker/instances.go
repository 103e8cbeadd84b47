package speaker

import (
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// maxInstances is far more than make-before-break needs. Beyond it, the oldest that does not lead is forgotten.
const maxInstances = 8

// Instances keeps an LSP's state by LSP ID, since during make-before-break it has
// several paths, each with reports of its own (RFC 8231, sections 7.3 and 7.3.1).
// The instance that leads, and so stands for the LSP, is the newest that is up,
// or else the newest. The zero value has seen no report.
type Instances struct {
	all   *[]instance // oldest first; nil unless there are several
	id    uint16      // of the one that leads
	state pcep.LSPState
}

type instance struct {
	pcep.Report
	// replaced says that a newer instance has taken its place for good.
	replaced bool
}

// Routes are those that a caller holds for an LSP.
type Routes struct {
	ERO, RRO pcep.Route
	Lists    []pcep.SegmentList
}

// Held is what a caller holds of the instance that leads.
type Held struct {
	Routes
	Attributes      *pcep.Attributes
	ActualBandwidth units.Rate
	Admin           bool
}

// Take returns what a report says of the LSP as a whole, or nil if it says nothing.
// The result has the R flag only if the last instance has gone, and it always has
// the report's own SRP-ID-number and LSP-ERROR-CODE. Unless the LSP has several
// instances, it is r itself. held comes from the previous result.
func (in *Instances) Take(r *pcep.Report, held Held) *pcep.Report {
	id := r.LSP.Identifiers.LSPID
	if id == 0 || in.id == 0 || r.Removal || in.all == nil && id == in.id {
		*in = Instances{id: id, state: r.LSP.State}
		return r
	}
	if in.all == nil {
		if r.LSP.Remove {
			return nil
		}
		only := *r
		only.LSP.Identifiers.LSPID, only.LSP.State = in.id, in.state
		only.ERO, only.RRO, only.Lists = held.ERO, held.RRO, held.Lists
		only.Attributes, only.ActualBandwidth, only.LSP.Admin = *held.Attributes, held.ActualBandwidth, held.Admin
		only.Associations = r.Associations // which are of the whole LSP
		in.all = &[]instance{{Report: *stored(only)}}
	}
	all := enter(*in.all, stored(*r))
	leader := leaderOf(all)
	if leader < 0 {
		*in = Instances{}
		return r
	}
	whole := all[leader].Report
	*in = Instances{id: whole.LSP.Identifiers.LSPID, state: whole.LSP.State}
	if len(all) > 1 {
		in.all = &all
	}
	if in.id == id {
		return r
	}
	whole.SRPID, whole.LSP.Error, whole.LSP.Sync = r.SRPID, r.LSP.Error, r.LSP.Sync
	whole.Lists = slices.Clone(whole.Lists)
	return &whole
}

// Stored returns the reports that are kept, which are none unless the LSP has several instances.
func (in *Instances) Stored() (reports []*pcep.Report) {
	if in.all == nil {
		return nil
	}
	for i := range *in.all {
		reports = append(reports, &(*in.all)[i].Report)
	}
	return reports
}

// InstancesWithAttributes is Instances for a caller that holds only an LSP's routes.
type InstancesWithAttributes struct {
	instances Instances
	held      Held // without its routes
}

// Take is that of Instances.
func (in *InstancesWithAttributes) Take(r *pcep.Report, routes Routes) *pcep.Report {
	held := in.held
	held.Routes = routes
	whole := in.instances.Take(r, held)
	if whole == nil || whole.LSP.Identifiers.LSPID == 0 {
		return whole
	}
	isFirst := in.held.Attributes == nil
	if isFirst {
		in.held.Attributes = &pcep.Attributes{}
	}
	if isFirst || whole.LSPA != nil || !HasMeasurements(whole) { // a report of measurements may leave them out
		*in.held.Attributes = Understood(whole.Attributes)
	}
	in.held.ActualBandwidth, in.held.Admin = whole.ActualBandwidth, whole.LSP.Admin
	return whole
}

// enter applies the report of one instance.
func enter(all []instance, r *pcep.Report) []instance {
	at := slices.IndexFunc(all, func(i instance) bool { return i.LSP.Identifiers.LSPID == r.LSP.Identifiers.LSPID })
	switch {
	case r.LSP.Remove && at < 0:
		return all
	case r.LSP.Remove:
		return slices.Delete(all, at, at+1)
	case at >= 0 && all[at].replaced && !isStandingDown(r.LSP.State, all):
		all = slices.Delete(all, at, at+1) // its LSP ID is in use again
		fallthrough
	case at < 0:
		if len(all) == maxInstances {
			oldest := max(0, 1-leaderOf(all))
			all = slices.Delete(all, oldest, oldest+1)
		}
		all, at = append(all, instance{}), len(all)
	}
	all[at].Report = *r
	// An SR head-end signals nothing, and may take a new LSP ID without ever removing the old one.
	settled := r.LSP.State != pcep.LSPGoingUp && r.LSP.State != pcep.LSPGoingDown
	// A new one that is down may be an attempt that is then given up, unless the head-end has left an old one behind before.
	abandons := slices.ContainsFunc(all, func(i instance) bool { return i.replaced && IsUp(i.LSP.State) })
	for i := range all {
		outdone := IsUp(r.LSP.State) || !IsUp(all[i].LSP.State) || abandons
		all[i].LSP.Delegate = r.LSP.Delegate // which is of the whole LSP
		all[i].replaced = all[i].replaced || i < at && settled && outdone && r.Dataplane != te.MPLSTE
	}
	return all
}

// isStandingDown reports whether a state of a replaced instance is a step toward its removal.
func isStandingDown(state pcep.LSPState, all []instance) bool {
	isActive := func(i instance) bool { return !i.replaced && i.LSP.State == pcep.LSPActive }
	return state == pcep.LSPDown || state == pcep.LSPGoingDown || state == pcep.LSPUp && slices.ContainsFunc(all, isActive)
}

// leaderOf returns the place of the instance that leads, or -1 if none is left.
func leaderOf(all []instance) int {
	leader := -1
	for i := range all {
		if !all[i].replaced && (leader < 0 || IsUp(all[i].LSP.State) || !IsUp(all[leader].LSP.State)) {
			leader = i
		}
	}
	return leader
}

// IsUp reports whether an LSP in a state can carry packets.
func IsUp(state pcep.LSPState) bool { return state == pcep.LSPUp || state == pcep.LSPActive }

// stored returns a report without its measurements, which must not be counted twice, and without what nobody reads.
func stored(r pcep.Report) *pcep.Report {
	r.Attributes, r.LSP.Unknown, r.ActualMetrics = Understood(r.Attributes), nil, nil
	r.Measured, r.Lists = pm.Report{}, slices.Clone(r.Lists)
	for i := range r.Lists {
		r.Lists[i].Measured, r.Lists[i].Unknown = pm.Report{}, nil
	}
	return &r
}
