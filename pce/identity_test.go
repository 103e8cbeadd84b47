package pce

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// RFC 8231, section 7.3.2, has a name stand for one LSP. These PCCs give one name to two PLSP-IDs.

func TestNamesakesEachGetAPath(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		first, second := b.own(1, "twin", "", te.Constraints{}), b.own(2, "twin", "", te.Constraints{Optimize: te.TE})
		a := b.connect("a", capable(), first, second)
		equal(t, "the first one's path", b.names(a.follow(first).ERO), "a b d")
		equal(t, "the second one's path", b.names(a.follow(second).ERO), "a c d")
		a.quiet()
	})
}

func TestNamesakesEachCountTowardTheLimit(t *testing.T) {
	run(t, diamond+"pce: {max-measured-lsps: 1}", func(t *testing.T, b *bench) {
		first := b.own(1, "twin", "a b d", te.Constraints{})
		first.Measure.Liveness = new(pm.DefaultSchedule(pm.Liveness))
		second := first
		second.LSP.ID = 2
		a := b.connect("a", capable(), first, second)
		equal(t, "what the second may measure", a.follow(second).Measure, pm.Config{})
		equal(t, "measured LSPs", b.measured.Taken(), 1)
	})
}

func TestANamesakeNeitherAnswersNorEndsARequest(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		first, second := b.own(1, "twin", "", te.Constraints{}), b.own(2, "twin", "a c d", te.Constraints{})
		a := b.connect("a", capable(), first)
		a.update()
		a.report(second)
		contains(t, b.Reoptimize(t.Context(), "twin"), `a has 2 LSPs named "twin"`)

		second.LSP.Remove = true
		a.report(second)
		time.Sleep(time.Minute)
		b.saw("no-answer", "twin {a did not answer within 1m0s}")

		done := start(func() error { return b.Reoptimize(t.Context(), "twin") })
		second.SRPID, second.LSP.Remove = a.update().SRPID, false
		a.report(second)
		contains(t, done(), "a answered with a report of another LSP")
	})
}

func TestAnErrorEndsTheRequestOfItsOwnLSP(t *testing.T) {
	run(t, diamond, func(_ *testing.T, b *bench) {
		first, second := b.own(1, "twin", "", te.Constraints{}), b.own(2, "twin", "", te.Constraints{})
		a := b.connect("a", capable(), first, second)
		first.SRPID = a.update().SRPID
		a.update()
		a.send(pcep.NewError(pcep.ErrNotDelegated).ForLSP(second.LSP))
		first.ERO = b.own(1, "twin", "a b d", te.Constraints{}).ERO
		a.report(first)
		time.Sleep(2 * time.Minute)
		b.saw("no-answer")
	})
}
