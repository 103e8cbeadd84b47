package plan

import (
	"reflect"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// A fact is one way in which a situation differs from that of a healthy LSP that the PCE initiated.
type fact func(*Situation)

var liveness = pm.Config{Liveness: new(pm.DefaultSchedule(pm.Liveness))}

func untried(s *Situation)      { s.Untried = true }
func unreported(s *Situation)   { s.LSP = nil }
func otherPCEs(s *Situation)    { s.OtherPCEs = true }
func unanswered(s *Situation)   { s.Unanswered = true }
func overwhelmed(s *Situation)  { s.Overwhelmed = true }
func noSlot(s *Situation)       { s.SlotAvailable = false }
func openLoop(s *Situation)     { s.ClosedLoop = false }
func wanted(s *Situation)       { s.Wanted = liveness }
func measured(s *Situation)     { s.LSP.Attributes.Measure = liveness }
func pccsOwn(s *Situation)      { s.LSP.Intent = nil }
func byNMS(s *Situation)        { s.LSP.Intent.MeasuredByNMS = true }
func undelegated(s *Situation)  { s.LSP.Delegated = false }
func adminDown(s *Situation)    { s.LSP.AdminDown = true }
func noERO(s *Situation)        { s.LSP.ERO = pcep.Route{} }
func verify(s *Situation)       { s.LSP.Verify = true }
func overLimit(s *Situation)    { s.LSP.OverLimit = true }
func goingUp(s *Situation)      { s.LSP.State = pcep.LSPGoingUp }
func dead(s *Situation)         { s.LSP.Latest.Liveness = pm.LivenessDown }
func heldDown(s *Situation)     { s.LSP.HoldDownEnds = s.Now.Add(30 * time.Second) }
func searched(s *Situation)     { s.LSP.NextSearch = s.Now.Add(time.Second) }
func holdDownOver(s *Situation) { s.LSP.HoldDownEnds = s.Now }

func regrouped(s *Situation) { s.LSP.Regroup, s.LSP.Path = true, make([]*topologies.Port, 1) }

func lossy(s *Situation) {
	s.LSP.Latest.Loss = &pm.LossReport{}
	s.LSP.Latest.Loss.Rx.Anomaly = true
}

func oneLateProbe(s *Situation) {
	s.LSP.Latest.Delay = &pm.DelayReport{Modes: []pm.DelayStats{{Max: pm.Reading[time.Duration]{Anomaly: true}}}}
}

func brokenSLO(s *Situation) {
	s.LSP.SLO = &lspdb.SLOWatch{Verdict: events.SLO{State: events.SLOBroken}}
}

func situation(facts []fact) Situation {
	l := &lspdb.LSP{ID: 1}
	l.State, l.Delegated = pcep.LSPUp, true
	l.ERO = pcep.ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 16004}})
	l.Intent = &topologies.LSP{Initiator: topologies.ByPCE}
	s := Situation{Now: time.Unix(1000, 0), LSP: l, SlotAvailable: true, ClosedLoop: true}
	for _, apply := range facts {
		apply(&s)
	}
	return s
}

func TestDecide(t *testing.T) {
	just := func(a Action) Decision { return Decision{Action: a} }
	reroute := func(why events.RerouteReason) Decision { return Decision{Action: Reroute, Reason: why} }
	postpone := func(d time.Duration) Decision { return Decision{Action: Postpone, Delay: d} }
	for _, tt := range []struct {
		name  string
		facts []fact
		want  Decision
	}{
		{"an intent that the PCC lacks", []fact{untried, unreported}, just(Instantiate)},
		{"an intent that is being instantiated", []fact{untried, unreported, unanswered}, just(Wait)},
		{"an intent whose name the PCC uses", []fact{untried, pccsOwn}, just(NameInUse)},
		{"an intent that became an orphan", []fact{untried, undelegated}, just(TakeOver)},
		{"an intent that another PCE may control", []fact{untried, undelegated, otherPCEs}, just(Settle)},
		{"an intent that survived a reconnection", []fact{untried}, just(Settle)},
		{"an intent that was tried and refused", []fact{unreported}, just(Settle)},

		{"a healthy LSP", nil, just(Settle)},
		{"no path", []fact{noERO}, just(ComputePath)},
		{"no path, and a request unanswered", []fact{noERO, unanswered}, just(Wait)},
		{"no path, and no delegation", []fact{noERO, undelegated}, just(Wait)},
		{"no path, and taken down by the PCC", []fact{noERO, adminDown}, just(Wait)},
		{"no path, while the PCC is overwhelmed", []fact{noERO, overwhelmed, verify}, just(ComputePath)},

		{"a new member of a group", []fact{regrouped}, just(Regroup)},
		{"a new member that is not delegated", []fact{regrouped, undelegated}, just(Regroup)},
		{"a new member that is Down", []fact{regrouped, dead}, reroute(events.ForLiveness)},

		{"measured as wanted", []fact{verify, wanted, measured}, just(AcceptMeasurements)},
		{"not measured as wanted", []fact{verify, wanted}, just(UpdateMeasurements)},
		{"not measured as wanted, but verified", []fact{wanted}, just(Settle)},
		{"not measured as wanted, while overwhelmed", []fact{verify, wanted, overwhelmed}, just(Settle)},
		{"wanted beyond the limit", []fact{verify, wanted, noSlot}, just(RefuseMeasurements)},
		{"unwanted measurements, at the limit", []fact{verify, measured, noSlot}, just(UpdateMeasurements)},
		{"measured by the NMS", []fact{verify, measured, byNMS}, just(AcceptMeasurements)},
		{"measured by the PCC's choice", []fact{verify, measured, pccsOwn}, just(AcceptMeasurements)},
		{"measured beyond the limit", []fact{verify, measured, pccsOwn, overLimit}, just(UpdateMeasurements)},

		{"liveness Down", []fact{dead}, reroute(events.ForLiveness)},
		{"anomalous loss", []fact{lossy}, reroute(events.ForAnomaly)},
		{"a broken SLO", []fact{brokenSLO}, reroute(events.ForSLO)},
		{"an anomalous maximum alone", []fact{oneLateProbe}, just(Settle)},
		{"Down, without the closed loop", []fact{dead, openLoop}, just(Wait)},
		{"Down, while the PCC judges it", []fact{dead, goingUp}, just(Settle)},
		{"Down, while the PCC is overwhelmed", []fact{dead, overwhelmed, verify}, reroute(events.ForLiveness)},
		{"Down, during the hold-down", []fact{dead, heldDown, searched}, postpone(30 * time.Second)},
		{"Down, just after a search", []fact{dead, searched}, postpone(time.Second)},
		{"Down, as the hold-down ends", []fact{dead, holdDownOver}, reroute(events.ForLiveness)},
	} {
		t.Run(tt.name, func(t *testing.T) {
			s := situation(tt.facts)
			if got := Decide(s); got != tt.want {
				t.Errorf("got %+v, want %+v", got, tt.want)
			}
			if !reflect.DeepEqual(s, situation(tt.facts)) {
				t.Error("deciding changed the LSP")
			}
		})
	}
}
