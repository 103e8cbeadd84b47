package lspdb

import (
	"cmp"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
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
// It takes 480 bytes, which is one of the allocator's sizes; the next is 512.
type LSP struct {
	ID     pcep.PLSPID
	memory int32  // its share of MaxMemory
	Name   string // the symbolic name in its first report
	Reported
	Control

	Head, Tail *topologies.Node // nil if not in the topology
	Path       cspf.Path        // nil if it has no route, or none that fits the topology
	Booked     ted.Reservation  // what the TED holds for it

	Latest pm.Report // for each feature, the last measurement on this path
	SLO    *SLOWatch // nil without a precision constraint
}

// Reported is the state in the PCC's latest report of an LSP (RFC 8231, section 6.1).
type Reported struct {
	Instance  uint16 // the LSP ID of its LSP-IDENTIFIERS
	Dataplane te.Dataplane
	State     pcep.LSPState
	Delegated bool
	AdminDown bool // the PCC took it down on purpose
	Error     pcep.LSPError

	ERO, RRO   pcep.Route
	Attributes pcep.Attributes // without the objects and TLVs that the codec does not know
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

// IsFormerInstance reports whether a report is about the path that RSVP-TE tears
// down after make before break, whose removal leaves the LSP in place (RFC 8231, section 7.3).
func (l *LSP) IsFormerInstance(r *pcep.Report) bool {
	instance := r.LSP.Identifiers.LSPID
	return l.Dataplane == te.MPLSTE && !r.Removal && instance != 0 && l.Instance != 0 && instance != l.Instance
}

// keptSamples is how many of a report's newest bandwidth samples stay in the database.
const keptSamples = 16

// Record stores the measurements of a report.
func (l *LSP) Record(m pm.Report) {
	if b := m.Bandwidth; b != nil && len(b.Samples) > keptSamples {
		m.Bandwidth = &pm.BandwidthReport{Samples: slices.Clone(b.Samples[len(b.Samples)-keptSamples:])}
	}
	l.Latest = pmreport.Latest(l.Latest, m)
}

// RerouteReason returns why the closed loop should move the LSP, or "" if it should not.
func (l *LSP) RerouteReason() events.RerouteReason {
	if l.State == pcep.LSPGoingUp { // its PCC has yet to decide whether to keep it
		return ""
	}
	reason := speaker.RerouteReason(l.Latest)
	if reason == "" && l.SLO != nil && l.SLO.Verdict.State == events.SLOBroken {
		return events.ForSLO
	}
	return reason
}
