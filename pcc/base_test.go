package pcc

import (
	"net/netip"
	"testing"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

func TestEachSessionHasTheNextID(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		first := r.pce.Peer().SessionID
		r.pce.Drop()
		r.accept()
		r.equal("session ID", r.pce.Peer().SessionID, first+1)
	})
}

func TestNotificationsOfTheOtherRoleAreIgnored(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		rp := r.request(topologies.Request{}).Requests[0].RP
		r.expect(r.ask(&pcep.PCNtf{Notifications: []pcep.Notification{{Kind: pcep.CancelledByPCC, RequestIDs: []uint32{rp.ID}}}}))
		r.expect(r.answer(pcep.Reply{RP: rp, NoPath: &pcep.NoPath{}}))
		r.expectEvents("reply,request:1,found:false,gave_up:false")
	})
}

func TestTheMarkerHasZeroIdentifiers(t *testing.T) {
	run(t, setup{}, func(r *rig) {
		marker, zero := firstReport(r.accept()), netip.IPv4Unspecified()
		r.equal("identifiers", marker.LSP.Identifiers, pcep.Identifiers{Source: zero, Destination: zero, ExtendedID: zero})
		r.equal("the end, with an ERO and no RRO", marker.EndOfSync() && marker.ERO.Present() && !marker.RRO.Present(), true)
	})
}
