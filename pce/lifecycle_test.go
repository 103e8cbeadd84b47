package pce

import (
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

const gold = `
lsps:
  - {name: gold, from: a, to: d, measure: {delay: {modes: [one-way], transmit: 100ms, interval: 1s, report: 1s}, liveness: {}}}
`

func TestInitiatesAfterSynchronization(t *testing.T) {
	run(t, diamond+gold+`
  - {name: slow, from: a, to: d, dataplane: srv6, path: [c, d], measured-by: nms, measure: {bandwidth: {}}}
  - {name: own, from: a, to: d, initiator: pcc}
  - {name: back, from: d, to: a}
nms: {}`, func(t *testing.T, b *bench) {
		a := must(b.dial(b.node("a").RouterID, pcep.Config{Open: capable()}))
		a.quiet()
		a.report(pcep.Report{})
		first, second := a.create(), a.create()
		a.quiet()
		equal(t, "attributes", first.Measure, b.topology.LSPs[0].Measure)
		equal(t, "attributes that the NMS sets", second.Measure, pm.Config{})
		equal(t, "last SID", must(second.ERO.Segments())[2].SID, b.node("d").Decap())
		a.measure(first, delay(10*time.Millisecond, false))
		a.measure(first, pm.Report{Liveness: pm.LivenessUp})
		b.saw("session lsp liveness", "{up }", "gold {up [a b d] 0}", "slow {up [a c d] 0}", "gold {up}")
		status := b.Status()
		equal(t, "LSP", string(must(json.Marshal(status.LSPs[0]))), `{"name":"gold","peer":"a","plsp_id":1,"dataplane":"sr-mpls","state":"up","delegated":true,"path":["a","b","d"],`+
			`"delay":[{"mode":"one-way","status":"active","avg_us":10000,"anomaly":false,"min_anomaly":false,"max_anomaly":false,"variation_anomaly":false}],"liveness":{"state":"up"}}`)
		equal(t, "counters", status.Sessions[0].Counters, Counters{
			Reports: 5, Initiations: 2, AttributesSent: FeatureCounts{Delay: 1, Liveness: 1},
			AttributesReceived: FeatureCounts{Delay: 3, Liveness: 3}, Measurements: FeatureCounts{Delay: 1, Liveness: 1},
		})
	})
}

func TestReconnection(t *testing.T) {
	run(t, diamond+gold, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		lsp := a.create()
		a.Drop()
		a = b.connect("a", capable(), lsp)
		a.quiet() // it survived

		a.Drop()
		lsp.LSP.Delegate, lsp.Measure = false, pm.Config{}
		a = b.connect("a", capable(), lsp)
		n := a.initiation()
		equal(t, "the orphan", n.LSP.ID, lsp.LSP.ID)
		lsp.SRPID, lsp.LSP.Delegate = n.SRPID, true
		a.report(lsp)
		equal(t, "attributes", a.follow(lsp).Measure, b.topology.LSPs[0].Measure)
		a.quiet()

		a.Drop()
		a = b.connect("a", capable())
		lsp = a.create() // it did not survive
		lsp.LSP.Remove = true
		a.report(lsp)
		time.Sleep(time.Minute)
		a.quiet() // the PCC's own removal stands
	})
}

func TestDelegatedLSPGetsAPath(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		wanted := b.own(1, "cheap", "", te.Constraints{Optimize: te.TE})
		wanted.Measure.Liveness = new(pm.DefaultSchedule(pm.Liveness))
		kept := b.own(3, "kept", "", te.Constraints{})
		kept.LSP.Delegate = false
		a := b.connect("a", capable(), wanted, b.own(2, "placed", "a c d", te.Constraints{}), kept)
		got := a.follow(wanted)
		a.quiet()
		equal(t, "path", b.names(got.ERO), "a c d")
		equal(t, "attributes", got.Measure, wanted.Measure)
	})
}

func TestDelegatedConstraintsApply(t *testing.T) {
	slo := precision(22 * time.Millisecond)
	for name, c := range map[string]te.Constraints{
		"BU":        {Bounds: te.Bounds{Utilization: new(50 * units.Percent)}},
		"loss":      {Bounds: te.Bounds{Loss: new(units.Percent)}},
		"objective": {Objective: te.MPLP},
		"precision": {Precision: slo},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, diamond+"pce: {probing: {interval: 1s, damping: 0%}}", func(t *testing.T, b *bench) {
				if c.Precision != nil {
					b.learn("b", "d", 5*time.Millisecond, 50*time.Millisecond)
				}
				lsp := b.own(1, "own", "", c)
				equal(t, "path", b.names(b.connect("a", capable(), lsp).follow(lsp).ERO), "a c d")
			})
		})
	}
}

func TestNoPathIsSaidOnceAndRetried(t *testing.T) {
	run(t, diamond+"lsps: [{name: fast, from: a, to: d, bounds: {delay: 15ms}}]", func(t *testing.T, b *bench) {
		b.SetLink(b.port("b", "d").Link, false)
		a := b.connect("a", capable())
		b.SetLink(b.port("a", "c").Link, true)
		time.Sleep(5 * time.Second)
		b.saw("no-path", "fast {no path from a to d meets the delay constraint}")
		b.SetLink(b.port("b", "d").Link, true)
		time.Sleep(5 * time.Second)
		equal(t, "path", b.names(a.create().ERO), "a b d")
	})
}

func TestBandwidthIsBookedBeforeTheAnswer(t *testing.T) {
	run(t, diamond+"lsps: [{name: wide, count: 2, from: a, to: d, bandwidth: 60Mbit}]", func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		first, second := a.create(), a.create()
		equal(t, "paths", []string{b.names(first.ERO), b.names(second.ERO)}, []string{"a b d", "a c d"})
		a.Drop()
		equal(t, "path once the session has let go", b.names(b.connect("a", capable()).create().ERO), "a b d")
	})
}

func TestInitiateUpdateRemove(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		ctx, lsp := t.Context(), topologies.LSP{Name: "new", From: b.node("a"), To: b.node("d"), Dataplane: te.MPLSTE}
		equal(t, "without a session", errors.Is(b.Initiate(ctx, lsp), ErrNoSession), true)
		a := b.connect("a", capable())
		done := start(func() error { return b.Initiate(ctx, lsp) })
		state := a.create()
		equal(t, "Initiate", done(), nil)
		contains(t, b.Initiate(ctx, lsp), `an LSP named "new" already`)

		done = start(func() error { return b.Reoptimize(ctx, "new") })
		state = a.follow(state)
		equal(t, "Reoptimize", done(), nil)

		lsp.Measure.Liveness = new(pm.DefaultSchedule(pm.Liveness))
		done = start(func() error { return b.Update(ctx, lsp) })
		state = a.follow(state)
		equal(t, "Update", done(), nil)
		equal(t, "attributes", state.Measure, lsp.Measure)
		equal(t, "path after a change of attributes", b.names(state.ERO), "a c d")

		lsp.Optimize, lsp.Measure = te.Delay, pm.Config{}
		done = start(func() error { return b.Update(ctx, lsp) })
		state = a.follow(state)
		equal(t, "Update", done(), nil)
		equal(t, "attributes", state.Measure, pm.Config{})

		done = start(func() error { return b.Remove(ctx, "new") })
		n := a.initiation()
		equal(t, "removal", []any{n.Remove, n.LSP.ID}, []any{true, state.LSP.ID})
		state.SRPID, state.Removal, state.LSP.Remove = n.SRPID, true, true
		a.report(state)
		equal(t, "Remove", done(), nil)
		b.saw("lsp reroute", "new {up [a b d] 0}", "new {operator [a c d] [a b d]}", "new {up [a c d] 0}", "new {up [a b d] 0}", "new {removed [] 0}")
		contains(t, b.Remove(ctx, "new"), "no LSP named")
		a.Drop()
		b.connect("a", capable()).quiet()
	})
}

func TestRefusals(t *testing.T) {
	run(t, diamond+gold, func(t *testing.T, b *bench) {
		ctx, a := t.Context(), b.connect("a", capable())
		state, lsp := a.create(), b.topology.LSPs[0]
		refusal := func(err error) RefusedError {
			e, _ := errors.AsType[*RefusedError](err)
			return *e
		}
		lsp.Measure = pm.Config{Liveness: &pm.Schedule{Modes: pm.Loopback, Protocol: pm.STAMP, Transmit: 700 * time.Millisecond, Interval: time.Second}}
		contains(t, b.Update(ctx, lsp), "not a multiple")

		lsp.Unchecked = true
		done := start(func() error { return b.Update(ctx, lsp) })
		u := a.update()
		equal(t, "unchecked attributes", u.Measure, lsp.Measure)
		state.SRPID, state.LSP.Error = u.SRPID, pcep.LSPErrorParameters
		a.report(state)
		equal(t, "LSP error", refusal(done()).LSPError, pcep.LSPErrorParameters)

		lsp.Name = "other"
		done = start(func() error { return b.Initiate(ctx, lsp) })
		a.send(pcep.NewError(pcep.ErrUnacceptableParameters).ForSRP(a.initiation().SRPID))
		equal(t, "error", refusal(done()).Code, pcep.ErrUnacceptableParameters)
		b.saw("lsp error", "gold {up [a b d] 0}", "gold {up [a b d] 4}", "other {24 1 "+b.codec.ErrorName(pcep.ErrUnacceptableParameters)+"}")

		done = start(func() error { return b.Initiate(ctx, lsp) })
		a.initiation()
		contains(t, done(), "a did not answer within 1m0s")
		b.saw("no-answer", "other {a did not answer within 1m0s}")

		done = start(func() error { return b.Initiate(ctx, lsp) })
		a.initiation()
		a.Abort(pcep.NewError(pcep.NewErrorCode(19, 229)))
		equal(t, "error before a Close", refusal(done()).Code, pcep.NewErrorCode(19, 229))

		a = b.connect("a", capable())
		equal(t, "what is left", a.create().Measure, b.topology.LSPs[0].Measure)
		a.quiet()

		lsp.Bounds.Hops = new(uint32(1))
		_, noPath := errors.AsType[*NoPathError](b.Initiate(ctx, lsp))
		equal(t, "a NoPathError", noPath, true)
		b.saw("no-path", "other {no path from a to d meets the hops constraint}")
	})
}

func TestAReportOfAnotherLSPIsNoAnswer(t *testing.T) {
	run(t, diamond+gold, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		other := b.own(2, "Gold", "", te.Constraints{})
		other.SRPID, other.LSP.Create = a.initiation().SRPID, true
		a.report(other)
		b.saw("no-answer", `gold {a answered with a report of another LSP, "Gold"}`)
		equal(t, "what the other LSP is asked to measure", a.update().Measure, pm.Config{})
	})
}
