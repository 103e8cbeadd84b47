package oracle

import (
	"math"
	"testing"
	"time"

	"github.com/pceplab/pceplab/e2e/property/internal/plan"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

func TestAlong(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		lanes       []plan.Lane
		delay, loss bounds // without the lab's own time
	}{
		"delays and jitters add up": {[]plan.Lane{{Delay: 5 * ms, Jitter: ms}, {Delay: 7 * ms, Jitter: 2 * ms}}, bounds{9000, 15000}, bounds{}},
		"losses compose":            {[]plan.Lane{{Loss: 0.5}, {Loss: 0.2}}, bounds{}, exactly(0.6)},
		"a rate takes time":         {[]plan.Lane{{Rate: 8 * units.Mbit}}, queuedBytes, bounds{}},
		"a duplicate outlives loss": {[]plan.Lane{{Loss: 0.2, Duplicate: 0.5}}, bounds{}, bounds{0.1, 0.2}},
		"two copies must both go":   {[]plan.Lane{{Duplicate: 1}, {Loss: 0.2}}, bounds{}, bounds{0.04, 0.2}},
		"the lost are not copied":   {[]plan.Lane{{Loss: 0.2}, {Duplicate: 1}}, bounds{}, exactly(0.2)},
	} {
		near := func(a, b bounds) bool { return math.Abs(a.least-b.least)+math.Abs(a.most-b.most) < 1e-9 }
		got, delay := along(c.lanes), c.delay.plus(ends).plus(forwarding.times(float64(len(c.lanes))))
		if !near(got.delay, delay) || !near(got.loss, c.loss) {
			t.Errorf("%s: the delay is %v and the loss %v, want %v and %v", name, got.delay, got.loss, delay, c.loss)
		}
	}
}

func TestOnlyAnSRv6DuplicateMayLeaveThePath(t *testing.T) {
	links := []plan.Link{{Lanes: [2]plan.Lane{{Duplicate: 0.5}}}, {Failure: plan.Silent}}
	for dataplane, want := range map[te.Dataplane]bounds{te.SRMPLS: exactly(1), te.MPLSTE: exactly(1), te.SRv6: {0, 1}} {
		c := conditionsOf(plan.LSP{Dataplane: dataplane, Path: []plan.Hop{{Link: 0}, {Link: 1}}}, links)
		if c.forward.loss != want || c.reverse.loss != exactly(1) {
			t.Errorf("%v: the losses are %v out and %v back", dataplane, c.forward.loss, c.reverse.loss)
		}
	}
}

func TestAHopTakesTheLaneOfItsDirection(t *testing.T) {
	links := []plan.Link{{Lanes: [2]plan.Lane{{Loss: 0.25}, {Loss: 0.5}}}}
	c := conditionsOf(plan.LSP{Path: []plan.Hop{{From: 1}}}, links)
	if c.forward.loss != exactly(0.5) || c.reverse.loss != exactly(0.25) || c.roundTrip.loss != exactly(0.625) {
		t.Errorf("the losses are %v out, %v back and %v in all", c.forward.loss, c.reverse.loss, c.roundTrip.loss)
	}
}
