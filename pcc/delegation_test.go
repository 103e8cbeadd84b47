package pcc

import (
	"fmt"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

const (
	ownLSP        = "lsps: [{name: own, from: a, to: d, initiator: pcc, path: [b, d], measure: {liveness: {}}}]"
	shortTimeouts = "redelegation-timeout: 2s, state-timeout: 10s"
)

// withTwoPCEs starts a client whose LSP named own is delegated to PCE one, though two answers first.
func withTwoPCEs(t *testing.T, node string, test func(one, two *rig)) {
	t.Helper()
	run(t, setup{twoPCEs: true, node: node, rest: ownLSP}, func(r *rig) {
		r.expect(r.second.accept(), "own up abd S +liveness", "end")
		r.expect(r.accept(), "own up abd D S +liveness", "end")
		test(r, r.second)
	})
}

func TestStateGoesToEveryPCEAndControlToOne(t *testing.T) {
	withTwoPCEs(t, "", func(one, two *rig) {
		one.expect(one.update("acd", liveness), "own up acd D srp[1] +liveness")
		two.expect(two.received(), "own up acd +liveness")
		two.expect(two.update("abd", liveness), "error 19/1 srp[1]")
		two.expect(two.initiate("theirs", pm.Config{}), "theirs up abd C D srp[2]")
		one.expect(one.received(), "theirs up abd C")
		one.expect(one.initiateByID(2, true), "error 19/1 srp[2]")

		two.notify(pcep.OverwhelmEntered, 0)
		one.meter().report(down)
		one.expect(one.received(), "own up acd D +liveness liveness=down")
		two.expect(two.received())
		two.notify(pcep.OverwhelmCleared, 0)
		status := one.client.Status()
		one.equal("status", append(status.Sessions, status.LSPs[0].DelegatedTo, status.LSPs[1].DelegatedTo), []string{"one", "two", "one", "two"})
	})
}

func TestDelegationMovesAfterTheRedelegationTimeoutAndStays(t *testing.T) {
	for _, node := range []string{shortTimeouts, "redelegation-timeout: 2s, state-timeout: 2s"} {
		withTwoPCEs(t, node, func(one, two *rig) {
			one.update("acd", liveness)
			one.initiate("theirs", pm.Config{})
			two.received()
			one.pce.Drop()
			two.expect(two.after(2*time.Second - time.Millisecond))
			two.expect(two.after(time.Millisecond), "own up acd D +liveness", "theirs up abd C D")
			two.expect(two.after(time.Minute))
			one.expect(one.accept(), "own up acd S +liveness", "theirs up abd C S", "end")
		})
	}
}

func TestAHotStandbyTakesOverAtOnce(t *testing.T) {
	withTwoPCEs(t, "redelegation-timeout: 0s", func(one, two *rig) {
		one.pce.Drop()
		two.expect(two.after(time.Nanosecond), "own up abd D +liveness")
	})
}

func TestAPCEThatIsBackInTimeKeepsItsLSPs(t *testing.T) {
	withTwoPCEs(t, shortTimeouts, func(one, two *rig) {
		one.pce.Drop()
		one.expect(one.accept(), "own up abd D S +liveness", "end")
		two.expect(two.after(time.Minute))
	})
}

func TestAPreferredPCEThatNeverAnswersIsPassedOver(t *testing.T) {
	run(t, setup{twoPCEs: true, node: shortTimeouts, rest: ownLSP}, func(r *rig) {
		r.second.accept()
		r.expect(r.second.after(2*time.Second), "own up abd D +liveness")
	})
}

func TestAReturnedLSPGoesToTheNextPCEUntilNoneIsLeft(t *testing.T) {
	withTwoPCEs(t, shortTimeouts, func(one, two *rig) {
		giveBack := func(u *pcep.Update) { u.LSP.Delegate = false }
		one.update("acd", liveness)
		two.received()
		one.expect(one.update("", pm.Config{}, giveBack), "own up acd srp[2] +liveness")
		two.expect(two.received(), "own up acd D +liveness")
		two.expect(two.update("", pm.Config{}, giveBack), "own up acd srp[1] +liveness")
		one.expect(one.after(10*time.Second), "own up acd +liveness", "own up abd +liveness")
	})
}

func TestTheOperatorDelegatesAndRevokes(t *testing.T) {
	withTwoPCEs(t, "", func(one, two *rig) {
		ctx, c := one.Context(), one.client
		one.check(c.Delegate(ctx, "own", "two"))
		one.expect(one.received(), "own up abd +liveness")
		two.expect(two.received(), "own up abd D +liveness")
		one.check(c.Revoke(ctx, "own"))
		two.expect(two.received(), "own up abd +liveness")
		two.pce.Drop()
		two.expect(two.accept(), "own up abd S +liveness", "end")

		one.initiate("theirs", pm.Config{})
		const irrevocable = `LSP "theirs" at a: a PCE initiated it, so its PCE must return it first (RFC 8281, section 6)`
		for _, tt := range []struct {
			got  error
			want string
		}{
			{c.Revoke(ctx, "own"), `LSP "own" at a: it is not delegated`},
			{c.Revoke(ctx, "theirs"), irrevocable},
			{c.Delegate(ctx, "theirs", "two"), irrevocable},
			{c.Delegate(ctx, "own", "three"), `LSP "own" at a: the node has no PCE called "three"`},
		} {
			one.equal("error", fmt.Sprint(tt.got), tt.want)
		}
		one.check(c.Delegate(ctx, "own", ""))
		one.expect(one.received(), "own up abd D +liveness")
	})
}
