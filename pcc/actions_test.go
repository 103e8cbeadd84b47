package pcc

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// withPolicy has the PCE initiate gold, for which the topology has a local policy.
func withPolicy(t *testing.T, local string, config pm.Config, test func(*rig)) {
	t.Helper()
	const measure = "{delay: {upper: 25ms}, liveness: {}}"
	connected(t, setup{rest: "lsps: [{name: gold, from: a, to: d, measure: " + measure + ", local: {" + local + "}}]"}, func(r *rig) {
		r.initiate("gold", config)
		test(r)
	})
}

func TestQuietLSPIsTakenDownWithoutAReport(t *testing.T) {
	withPolicy(t, "quiet: true, on-anomaly: down", boundedDelay, func(r *rig) {
		r.meter().report(fast)
		r.notify(pcep.OverwhelmEntered, time.Second)
		r.expect(r.after(time.Minute))
		r.events()
		r.meter().report(slow)
		r.expect(r.received(), "gold down abd C D code6 +delay")
		r.expectEvents("action,lsp:gold,action:down,cause:delay")
		r.expectPath("gold", "")
	})
}

func TestProtectionSwitchesOnceAfterReportingWhy(t *testing.T) {
	withPolicy(t, "on-down: protect, protection: [c, d]", liveness, func(r *rig) {
		r.meter().report(down)
		r.expect(r.received(), "gold up abd C D +liveness liveness=down", "gold up acd C D +liveness")
		r.expectPath("gold", "acd")
		r.meter().report(up)
		r.meter().report(down)
		r.expectEvents("action,lsp:gold,action:protect,cause:liveness")
	})
}

func TestFailedActionSaysWhy(t *testing.T) {
	withPolicy(t, "on-down: protect, protection: [c, d]", liveness, func(r *rig) {
		r.set(&r.cannotProgram, true)
		r.meter().report(down)
		r.expectEvents("action,lsp:gold,action:protect,cause:liveness,error:no free label")
		r.expectPath("gold", "abd")
	})
}

func TestLossAndBandwidthRaiseActionsToo(t *testing.T) {
	busy := pm.Config{Bandwidth: &pm.Attributes[units.Rate]{Schedule: bandwidth.Bandwidth.Schedule, Triggers: pm.Triggers[units.Rate]{Upper: 1000}}}
	sample := func(rate units.Rate) pm.Report {
		return pm.Report{Bandwidth: &pm.BandwidthReport{Samples: []units.Rate{rate}}}
	}
	lost := func(anomaly bool) pm.Report {
		return pm.Report{Loss: &pm.LossReport{Status: pm.Active, Tx: pm.Reading[units.Ratio]{Anomaly: anomaly, Present: true}}}
	}
	for cause, tt := range map[string]struct {
		config       pm.Config
		below, above pm.Report
	}{"bandwidth": {busy, sample(1000), sample(1001)}, "loss": {loss, lost(false), lost(true)}} {
		connected(t, setup{}, func(r *rig) {
			r.client.SetPolicy(topologies.LSP{Name: "new", Local: topologies.LocalPolicy{OnAnomaly: topologies.TakeDown}})
			r.initiate("new", tt.config)
			r.meter().report(tt.below)
			r.expectEvents()
			r.meter().report(tt.above)
			r.expectEvents("action,lsp:new,action:down,cause:" + cause)
		})
	}
}

func TestRerouteAsksWithTheRBitAndTakesTheAnswer(t *testing.T) {
	withPolicy(t, "quiet: true, on-anomaly: reroute", boundedDelay, func(r *rig) {
		r.meter().report(slow)
		r.meter().report(slow)
		asked := r.received()
		r.expect(asked, "PCReq")
		request := asked[0].(*pcep.PCReq).Requests[0]
		r.equal("R, LSP, RRO, attributes", []any{request.Reoptimize, request.LSP.ID, request.RRO.Empty(), request.Measure.Enabled()},
			[]any{true, pcep.PLSPID(1), false, false})

		r.pce.Drop()
		r.expect(r.accept(), "gold up abd C D S +delay", "end", "PCReq")
		r.events()
		request.ID++
		reply := pcep.Reply{RP: request.RP, Paths: []pcep.Path{{ERO: pinned(te.SRMPLS, r.ports("acd"))}}}
		r.expect(r.ask(&pcep.PCRep{Replies: []pcep.Reply{reply}}), "gold up acd C D +delay")
		r.expectEvents("reply,lsp:gold,request:2,found:true,path:[a,c,d],gave_up:false")
		r.expectPath("gold", "acd")
	})
}

func TestAdmission(t *testing.T) {
	refused := []string{"error 24/1 srp[1]", "gold down abd C D R code4"}
	for _, tt := range []struct {
		first pm.Report
		path  string
		want  []string
	}{
		{fast, "abd", []string{"gold up abd C D +delay +liveness"}},
		{slow, "", refused},
		{pm.Report{Delay: &pm.DelayReport{Status: pm.Failed}}, "", refused},
	} {
		withPolicy(t, "admit: true", overlay(boundedDelay, liveness), func(r *rig) {
			r.meter().report(up)
			r.expect(r.received(), "gold going-up abd C D +delay +liveness liveness=up")
			r.meter().interval(tt.first)
			r.expect(r.received(), tt.want...)
			r.expectPath("gold", tt.path)
			if tt.path == "" {
				r.expectEvents("action,lsp:gold,action:refuse,cause:delay")
			}
		})
	}
}

func TestOwnLSPThatIsNotAdmittedStaysDown(t *testing.T) {
	const lsps = "lsps: [{name: own, from: a, to: d, initiator: pcc, path: [b, d], measure: {delay: {upper: 25ms}}, local: {admit: true}}]"
	connected(t, setup{rest: lsps}, func(r *rig) {
		r.meter().report(slow)
		r.expect(r.received(), "own down abd D code4 +delay")
		r.expectPath("own", "")
	})
}

func TestRerouteThatFailsLeavesThePathAndMayBeTriedAgain(t *testing.T) {
	unknown := pcep.ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 999}})
	rp := pcep.RP{ID: 1}
	for _, tt := range []struct {
		answer pcep.Message
		want   []string
	}{
		{&pcep.PCRep{Replies: []pcep.Reply{{RP: rp, NoPath: &pcep.NoPath{}}}}, nil},
		{&pcep.PCRep{Replies: []pcep.Reply{{RP: rp, Paths: []pcep.Path{{ERO: unknown}}}}}, []string{"error 10/14"}},
		{pcep.NewError(pcep.ErrConstraintNotAllowed).ForRequest(rp.ID), nil},
		{&pcep.PCNtf{Notifications: []pcep.Notification{{Kind: pcep.CancelledByPCE, RequestIDs: []uint32{rp.ID}}}}, nil},
	} {
		withPolicy(t, "quiet: true, on-down: reroute", liveness, func(r *rig) {
			r.meter().report(down)
			r.meter().report(up)
			r.meter().report(down)
			r.expect(r.received(), "PCReq")
			r.expect(r.ask(tt.answer), tt.want...)
			r.expectPath("gold", "abd")
			r.meter().report(up)
			r.meter().report(down)
			r.expect(r.received(), "PCReq")
		})
	}
}
