package pcc

import (
	"fmt"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

const dynamicLSP = "lsps: [{name: own, from: a, to: d, initiator: pcc}]"

func TestAnLSPWithoutAPathAsksForOne(t *testing.T) {
	stateless := func(o *pcep.Open) { *o = pcep.Open{Dataplanes: o.Dataplanes} }
	passive := func(o *pcep.Open) { o.Update = false }
	for name, tt := range map[string]struct {
		setup        setup
		first, after []string
	}{
		"a stateless PCE": {setup{open: stateless}, []string{"PCReq"}, nil},
		"a passive PCE":   {setup{open: passive}, []string{"own down S", "end", "PCReq"}, []string{"own up acd"}},
		"request-first":   {setup{node: "request-first: true"}, []string{"own down S", "end", "PCReq"}, []string{"own up acd D"}},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, tt.setup.with(dynamicLSP), func(r *rig) {
				sent := r.accept()
				r.expect(sent, tt.first...)
				r.expect(r.answer(r.pathReply(sent[len(sent)-1].(*pcep.PCReq).Requests[0], "acd")), tt.after...)
				r.expectPath("own", "acd")
			})
		})
	}
}

func TestNoRequestForAnSRPolicyGoesToAPCEThatClearsTheLFlag(t *testing.T) {
	s := setup{node: "request-first: true", rest: "lsps: [{name: own, from: a, to: d, initiator: pcc, color: 7}]", open: modern}
	run(t, s, func(r *rig) {
		request := r.accept()[2].(*pcep.PCReq).Requests[0]
		r.equal("color", request.Associations[0].Policy.Color, te.Color(7))
	})
	s.open = func(o *pcep.Open) { modern(o); o.SRPolicy.Stateless = false }
	run(t, s, func(r *rig) { r.expect(r.accept(), "own down D S", "end") })
	s.twoPCEs = true
	run(t, s, func(r *rig) {
		r.second.accept()
		r.expect(r.second.after(redelegationTimeout), "own down D")
	})
}

func TestRequestsWaitWhileThePCEIsOverloaded(t *testing.T) {
	run(t, setup{node: "request-first: true", rest: dynamicLSP}, func(r *rig) {
		r.accept()
		cancel := pcep.Notification{Kind: pcep.OverloadEntered, Duration: 5 * time.Second, RequestIDs: []uint32{1}}
		r.expect(r.ask(&pcep.PCNtf{Notifications: []pcep.Notification{cancel}}), "own down D")
		request := topologies.Request{From: r.nodeNamed("a"), To: r.nodeNamed("d")}
		r.check(r.client.Request(r.Context(), request))
		r.expect(r.after(4 * time.Second))
		r.expect(r.after(time.Second), "PCReq")

		r.notify(pcep.OverloadEntered, 0)
		r.check(r.client.Request(r.Context(), request))
		r.expect(r.after(time.Hour))
		r.expect(r.notify(pcep.OverloadCleared, 0), "PCReq")
	})
}

func TestNoRequestHasASetupTypeThatThePCELacks(t *testing.T) {
	connected(t, setup{open: func(o *pcep.Open) { o.Dataplanes = []te.Dataplane{te.MPLSTE} }}, func(r *rig) {
		err := r.client.Request(r.Context(), topologies.Request{From: r.nodeNamed("a"), To: r.nodeNamed("d")})
		r.equal("error", fmt.Sprint(err), "not both Opens of the session with pce have the path setup type sr-mpls (RFC 8408, section 5)")
		r.expect(r.received())
	})
}
