package pce

import (
	"errors"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

func TestClosedLoopIsOffByDefault(t *testing.T) {
	run(t, diamond+gold, func(_ *testing.T, b *bench) {
		a := b.connect("a", capable())
		a.measure(a.create(), pm.Report{Liveness: pm.LivenessDown})
		b.SetLink(b.port("a", "b").Link, false)
		time.Sleep(time.Minute)
		a.quiet()
	})
}

func TestClosedLoopHoldsDown(t *testing.T) {
	run(t, diamond+gold+"pce: {reroute: {hold-down: 30s}}", func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		lsp := a.create()
		a.measure(lsp, delay(time.Second, true))
		a.measure(lsp, delay(time.Second, true)) // it crosses the PCUpd
		lsp = a.follow(lsp)
		equal(t, "attributes", lsp.Measure, b.topology.LSPs[0].Measure)
		b.saw("reroute", "gold {anomaly [a c d] [a b d]}")

		a.measure(lsp, pm.Report{Liveness: pm.LivenessDown})
		time.Sleep(29 * time.Second)
		a.quiet()
		time.Sleep(time.Second)
		lsp = a.follow(lsp)
		b.saw("reroute", "gold {liveness [a b d] [a c d]}")

		a.measure(lsp, delay(time.Second, true))
		a.measure(lsp, delay(time.Millisecond, false))
		time.Sleep(time.Minute)
		a.quiet() // the anomaly cleared during the hold-down
	})
}

func TestClosedLoopWaitsForAnotherPath(t *testing.T) {
	run(t, diamond+gold+"pce: {reroute: {}}", func(t *testing.T, b *bench) {
		b.SetLink(b.port("a", "c").Link, false)
		a := b.connect("a", capable())
		lsp := a.create()
		for range 3 {
			a.measure(lsp, delay(time.Second, true))
			time.Sleep(5 * time.Second)
		}
		b.saw("no-path", "gold {no other path meets the constraints}")
		equal(t, "Reoptimize", errors.Is(b.Reoptimize(t.Context(), "gold"), ErrNoDetour), true)
		b.SetLink(b.port("a", "c").Link, true)
		time.Sleep(5 * time.Second)
		equal(t, "path", b.names(a.follow(lsp).ERO), "a c d")
	})
}

func TestLSPThatThePCCTookDownStaysDown(t *testing.T) {
	run(t, diamond+gold+"pce: {reroute: {}}", func(_ *testing.T, b *bench) {
		a := b.connect("a", capable())
		lsp := a.create()
		lsp.LSP.State, lsp.LSP.Admin, lsp.LSP.Error = pcep.LSPDown, false, pcep.LSPErrorAdminDown
		a.measure(lsp, delay(time.Second, true))
		a.quiet()
	})
}

func TestRBit(t *testing.T) {
	run(t, diamond+"pce: {reroute: {hold-down: 30s}}", func(t *testing.T, b *bench) {
		wide := te.Constraints{Bandwidth: 80 * units.Mbit}
		lsp := b.own(1, "own", "a b d", wide)
		a, r := b.connect("a", capable(), lsp), b.request(wide)
		equal(t, "a second LSP", b.names(a.ask(r).Paths[0].ERO), "a c d")
		r.Reoptimize, r.RRO = true, pcep.RecordedRoute(te.SRMPLS, must(lsp.ERO.Segments()))
		equal(t, "the best path, without its own bandwidth in the way", b.names(a.ask(r).Paths[0].ERO), "a b d")

		r.LSP = &lsp.LSP
		lsp.ERO = a.ask(r).Paths[0].ERO
		a.report(lsp)
		b.saw("reroute", "own {request [a c d] [a b d]}")
		equal(t, "during the hold-down", b.names(a.ask(r).Paths[0].ERO), "a c d")
		time.Sleep(30 * time.Second)
		equal(t, "after it", b.names(a.ask(r).Paths[0].ERO), "a b d")
	})
}
