package pce

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func TestReturnOfADelegation(t *testing.T) {
	run(t, diamond+gold, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		r := a.create()
		done := start(func() error { return b.Return(t.Context(), "gold") })
		u := a.update()
		equal(t, "D flag, route and attributes", []any{u.LSP.Delegate, u.ERO.Empty(), u.Attributes}, []any{false, true, pcep.Attributes{}})
		a.report(r) // which crossed the PCUpd
		contains(t, b.Reoptimize(t.Context(), "gold"), "has not delegated")
		r.SRPID, r.LSP.Delegate = u.SRPID, false
		a.report(r)
		equal(t, "Return", done(), nil)
		a.quiet()
		contains(t, b.Return(t.Context(), "gold"), "has not delegated")

		r.SRPID, r.LSP.Delegate = 0, true
		a.report(r)
		done = start(func() error { return b.Return(t.Context(), "gold") })
		r.SRPID = a.update().SRPID
		a.report(r)
		contains(t, done(), "it leaves the LSP delegated")
	})
}

func TestOnlyTheFirstOfSeveralPCEsInitiates(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		topology := must(topologies.Parse("test.yaml", []byte(diamond+gold+"pces: {one: {}, two: {keepalive: 7s, reroute: {}}}")))
		_, err := New(Config{Topology: topology, Name: "three"})
		contains(t, err, `no PCE named "three"`)
		one, two := serve(t, Config{Topology: topology, Name: "one"}), serve(t, Config{Topology: topology, Name: "two"})
		toOne, toTwo := one.connect("a", capable()), two.connect("a", capable())
		equal(t, "the keys of the second", toTwo.Peer().Keepalive, 7*time.Second)
		r := toOne.create()
		r.LSP.Delegate = false
		toTwo.measure(r, pm.Report{Liveness: pm.LivenessDown})
		contains(t, two.Remove(t.Context(), "gold"), "has not delegated")
		contains(t, two.Initiate(t.Context(), topology.LSPs[0]), "already")
		toTwo.quiet()

		toOne.Drop()
		r.LSP.Delegate = true
		toTwo.report(r)
		r = toTwo.follow(r)
		equal(t, "path and measurements", []any{two.names(r.ERO), r.Measure}, []any{"a c d", topology.LSPs[0].Measure})

		r.LSP.Delegate = false
		one.connect("a", capable(), r).quiet() // it neither takes the LSP back nor initiates another
	})
}

func TestAnswersThatBreakTheRules(t *testing.T) {
	for _, tt := range []struct {
		name   string
		change func(*bench, *pcep.Report)
		code   pcep.ErrorCode
		ends   bool
	}{
		{"another setup type", func(b *bench, r *pcep.Report) {
			r.Dataplane, r.ERO = te.MPLSTE, pcep.ExplicitRoute(te.MPLSTE, []te.Segment{b.port("a", "b").Segment(te.MPLSTE)})
		}, pcep.ErrMismatchedSetupType, true},
		{"no delegation", func(_ *bench, r *pcep.Report) { r.LSP.Delegate = false }, pcep.ErrCannotRevoke, false},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, diamond+gold, func(t *testing.T, b *bench) {
				a, r := b.connect("a", capable()), b.own(1, "gold", "a b d", te.Constraints{})
				r.SRPID, r.LSP.Create = a.initiation().SRPID, true
				tt.change(b, &r)
				a.report(r)
				a.refusedWith(tt.code)
				equal(t, "the session ended", len(b.Status().Sessions) == 0, tt.ends)
			})
		})
	}
}
