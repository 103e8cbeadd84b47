package measure

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
)

func liveness() pm.Config { return pm.Config{Liveness: new(schedule(pm.Loopback, 0))} }

func expectState(t *testing.T, reports []heard, state pm.LivenessState, at time.Duration) {
	t.Helper()
	equal(t, "report", only(t, reports), heard{pm.Report{Liveness: state}, at})
}

func TestLivenessTransitions(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		m := k.measure(t, liveness())
		expectState(t, k.until(1450*ms), pm.LivenessUp, 30*ms)
		k.set(func() { k.back = always(lost) })
		// One interval after the last reply, and the slack.
		expectState(t, k.until(time.Minute+50*ms), pm.LivenessDown, 1430*ms+time.Second+50*ms)
		equal(t, "current state", m.Current().Liveness, pm.LivenessDown)
		k.set(func() { k.back = always(20 * ms) })
		expectState(t, k.until(time.Minute+450*ms), pm.LivenessUp, time.Minute+130*ms)
		k.set(func() { k.refuse = true })
		equal(t, "state", only(t, k.until(2*time.Minute)).Liveness, pm.LivenessErrored)
	})
}

func TestLivenessNeedsOneReplyAnInterval(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.out = cycle(10*ms, lost, lost, lost, lost, lost, lost, lost, lost, lost)
		k.measure(t, liveness())
		expectState(t, k.until(time.Minute), pm.LivenessUp, 30*ms)
	})
}

func TestLivenessOfAPathThatNeverWorked(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.out = always(lost)
		k.measure(t, liveness())
		expectState(t, k.until(time.Minute), pm.LivenessDown, 1050*ms)
	})
}

func TestRerouteGivesNoFalseDown(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		m := k.measure(t, liveness())
		k.until(450 * ms)
		k.set(func() { k.out = always(lost) })
		k.until(1350 * ms) // the old path is about to be found Down
		k.set(func() { k.out = always(900 * ms) })
		if err := m.Reroute(k.path(1)); err != nil {
			t.Fatal(err)
		}
		none(t, k.until(10*time.Second))
	})
}
