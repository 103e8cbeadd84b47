package pce

import (
	"testing"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

func TestEachSessionHasTheNextID(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		first := b.connect("a", capable())
		first.Drop()
		equal(t, "session ID", b.connect("a", capable()).Peer().SessionID, first.Peer().SessionID+1)
	})
}

func TestThePCEAnnouncesNoSIDDepth(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		open := b.connect("a", capable()).Peer()
		equal(t, "SR, SRv6 and N", []bool{open.Supports(te.SRMPLS), open.Supports(te.SRv6), open.ResolvesNAI}, []bool{true, true, false})
		equal(t, "depths", []uint8{open.MSD, open.SRv6MSD}, []uint8{0, 0})
	})
}

func TestEachRequestHasANewSRPID(t *testing.T) {
	run(t, diamond+gold, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		first := a.initiation().SRPID
		a.report(b.own(1, "own", "", te.Constraints{}))
		if second := a.update().SRPID; first == 0 || second <= first {
			t.Errorf("the SRP-ID-numbers are %d and %d", first, second)
		}
	})
}

func TestNotificationsOfTheOtherRoleAreIgnored(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a, first, second := b.plain(), b.request(te.Constraints{}), b.request(te.Constraints{})
		second.ID = 2
		a.send(&pcep.PCReq{Sets: []pcep.SVEC{{RequestIDs: []uint32{1, 2}}}, Requests: []pcep.Request{first}})
		for _, kind := range []pcep.NotificationKind{pcep.CancelledByPCE, pcep.OverloadEntered, pcep.OverloadCleared} {
			a.notify(pcep.Notification{Kind: kind, RequestIDs: []uint32{1}})
		}
		a.quiet()
		a.post(second)
		equal(t, "answered", []uint32{a.reply().ID, a.reply().ID}, []uint32{1, 2})
	})
}
