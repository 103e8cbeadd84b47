package lspdb

import (
	"cmp"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Key identifies an LSP within a session. It has the PLSP-ID of an LSP that the
// PCC has reported, or else the symbolic name of one that is yet to be instantiated.
type Key struct {
	ID   pcep.PLSPID
	Name string
}

// Compare orders keys by PLSP-ID, and then by name.
func (k Key) Compare(other Key) int {
	return cmp.Or(cmp.Compare(k.ID, other.ID), cmp.Compare(k.Name, other.Name))
}

// LSP is all that the PCE knows of one LSP, and all that it wants of it.
type LSP struct {
	ID     pcep.PLSPID
	memory int32  // its share of MaxMemory
	Name   string // the symbolic name in its first report
	Reported
	Control

	Head, Tail *topologies.Node // nil if not in the topology
	Path       cspf.Path        // nil if it has no route, or none that fits the topology
	alternates cspf.Path        // the further ports of the equal-cost paths behind its node SIDs
	Booked     ted.Reservation  // what the TED holds for it

	Latest pm.Report // for each feature, the last measurement on this path
	SLO    *SLOWatch // nil without a precision constraint
}

// Reported is the state in the PCC's latest report of an LSP (RFC 8231, section 6.1).
type Reported struct {
	instances   speaker.Instances
	identifiers *pcep.Identifiers

	chargedInstances bool

	Dataplane te.Dataplane
	State     pcep.LSPState
	Delegated bool
	AdminDown bool // the PCC took it down on purpose
	Admin     bool // the A flag
	Error     pcep.LSPError
	Signalled units.Rate // the actual bandwidth, which may be all that a PCC reports

	ERO, RRO pcep.Route // with Lists, those of the first that is not a reverse path
	Lists    []List     // nil if it has no PATH-ATTRIB

	Color        *te.Color // its COLOR TLV, or nil
	Binding      te.SID
	EarlyBinding bool // the binding SID came in TLV 65505

	// Attributes lack the objects and TLVs that the codec does not know. Their
	// Associations are those of all the reports so far, less the Refused ones. Apply leaves both to its caller.
	Attributes pcep.Attributes
	Refused    []pcep.Association
	// MeasureFault is the rule of the draft that the measurement attributes break, or nil.
	MeasureFault *pm.RuleError
}

// Control is what the PCE has decided about an LSP.
type Control struct {
	// Intent is the definition that the PCE enforces. For an LSP that the PCC
	// initiated it is nil, except while the PCC may have missed an update by being overwhelmed.
	Intent *topologies.LSP
	// Definition is the last one that the PCC accepted, whoever initiated the LSP, or nil.
	Definition *topologies.LSP

	Slot      Slot // its share of max-measured-lsps
	OverLimit bool // the PCC measures it, but there was no slot for it
	Verify    bool // its measurement attributes may differ from those that the PCE wants
	Grouped   bool // the server's table of groups has it
	Regroup   bool // its path may not keep to its groups
	Returning bool // the PCE has returned the delegation, and the PCC has yet to answer

	HoldDownEnds time.Time // the closed loop does not move it before then
	NextSearch   time.Time // nor does it search for another path before then
}

// Key returns the LSP's key.
func (l *LSP) Key() Key { return Key{ID: l.ID} }

// Initiated returns the definition of an LSP that this PCE initiated. For any
// other it returns nil, and the constraints in the LSP's reports apply. The C
// flag is no guide to that, since FRR sets it on LSPs of its own.
func (l *LSP) Initiated() *topologies.LSP {
	if l.Intent != nil && l.Intent.Initiator == topologies.ByPCE {
		return l.Intent
	}
	return nil
}

// CandidatePath returns the LSP's place in an SR Policy, from whichever encoding the PCC reports it in.
func (l *LSP) CandidatePath() srpolicy.CandidatePath {
	path, _, _ := srpolicy.Read(&pcep.LSP{Color: l.Color}, &l.Attributes)
	return path
}

// Identifiers returns the LSP's LSP-IDENTIFIERS, which are kept only for a member of a group.
func (l *LSP) Identifiers() pcep.Identifiers {
	if l.identifiers == nil {
		return pcep.Identifiers{}
	}
	return *l.identifiers
}

// Whole returns what a report says of the LSP as a whole, or nil if it is
// only about a path that make-before-break leaves behind (RFC 8231, section 7.3).
func (l *LSP) Whole(r *pcep.Report) *pcep.Report {
	return l.instances.Take(r, speaker.Held{
		Routes: l.routes(), Attributes: &l.Attributes, ActualBandwidth: l.Signalled, Admin: l.Admin,
	})
}

// HasInstances reports whether the LSP has several instances, or had when it was last charged.
// Any report may then change the memory that it takes.
func (l *LSP) HasInstances() bool { return l.chargedInstances || l.instances.Stored() != nil }

// keptSamples is how many of a report's newest bandwidth samples stay in the database.
const keptSamples = 16

// Record stores the measurements of a report.
func (l *LSP) Record(m pm.Report) { l.Latest = pmreport.Latest(l.Latest, trimmed(m)) }

func trimmed(m pm.Report) pm.Report {
	if b := m.Bandwidth; b != nil && len(b.Samples) > keptSamples {
		m.Bandwidth = &pm.BandwidthReport{Samples: slices.Clone(b.Samples[len(b.Samples)-keptSamples:])}
	}
	return m
}

// RerouteReason returns why the closed loop should move the LSP, or "" if it should not.
func (l *LSP) RerouteReason() events.RerouteReason {
	if l.State == pcep.LSPGoingUp { // its PCC has yet to decide whether to keep it
		return ""
	}
	if l.IsMultipath() { // its head-end moves the traffic among its lists
		return ""
	}
	reason := speaker.RerouteReason(l.Latest)
	if reason == "" && l.SLO != nil && l.SLO.Verdict.State == events.SLOBroken {
		return events.ForSLO
	}
	return reason
}
