package pcc

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func group(typ pcep.AssociationType, id uint16) pcep.Association {
	return pcep.Association{AssociationGroup: pcep.AssociationGroup{Type: typ, ID: id, Source: netip.IPv4Unspecified()}}
}

func protectionGroup(typ pcep.ProtectionType, protecting bool) pcep.Association {
	a := group(pcep.PathProtection, 1)
	a.Protection = &pcep.ProtectionTLV{Type: typ, Protecting: protecting}
	return a
}

func inGroups(groups ...pcep.Association) func(*pcep.Initiation) {
	return func(n *pcep.Initiation) { n.Associations = groups }
}

func TestTheProtectingLSPCarriesTheTrafficWhileTheWorkingOneCannot(t *testing.T) {
	const lsps = `lsps:
- {name: spare, from: a, to: d, initiator: pcc, dataplane: mpls-te, path: [c, d], protection: {group: 1, protecting: true}}
- {name: main, from: a, to: d, initiator: pcc, dataplane: mpls-te, path: [b, d], protection: {group: 1}}`
	run(t, steered.with(lsps), func(r *rig) {
		synchronized := r.accept()
		r.expect(synchronized, "spare up acd D S", "main active abd D S", "end")
		spare, main := firstReport(synchronized).LSP.Identifiers, firstReport(synchronized[1:]).LSP.Identifiers
		r.equal("Tunnel IDs and LSP IDs", []uint16{spare.TunnelID, main.TunnelID, spare.LSPID, main.LSPID}, []uint16{1, 1, 2, 1})
		r.expect(r.fail("b"), "main down abd D", "spare active acd D")
		r.expectSteerings("900 acd*1")
		r.expect(r.fail(""), "spare up acd D", "main active abd D")
		r.expectSteerings("900 abd*1")
	})
}

func TestRefusedGroups(t *testing.T) {
	protecting := protectionGroup(pcep.OneToN, true)
	for want, change := range map[string]func(*rig, *pcep.Initiation){
		"26/1: an unknown type":   func(_ *rig, n *pcep.Initiation) { inGroups(group(77, 1))(n) },
		"26/1: single-sided":      func(_ *rig, n *pcep.Initiation) { inGroups(group(pcep.SingleSidedBidirectional, 1))(n) },
		"26/7: a reserved ID":     func(_ *rig, n *pcep.Initiation) { inGroups(group(pcep.SRBidirectional, 0))(n) },
		"6/15: no configuration":  func(_ *rig, n *pcep.Initiation) { inGroups(group(pcep.Disjoint, 1))(n) },
		"26/10: a second working": func(_ *rig, n *pcep.Initiation) { inGroups(protectionGroup(pcep.OneToN, false))(n) },
		"26/11: 1+1":              func(_ *rig, n *pcep.Initiation) { inGroups(protectionGroup(0x08, true))(n) },
		"26/14: two pairs": func(_ *rig, n *pcep.Initiation) {
			inGroups(group(pcep.SRBidirectional, 1), group(pcep.SRBidirectional, 2))(n)
		},
		"26/16: RSVP's type on SR": func(_ *rig, n *pcep.Initiation) { inGroups(group(pcep.DoubleSidedBidirectional, 1))(n) },
		"19/32: another color": func(_ *rig, n *pcep.Initiation) {
			n.Associations, n.LSP.Color = []pcep.Association{protecting}, new(te.Color(7))
		},
		"26/9: another tail": func(r *rig, n *pcep.Initiation) {
			inGroups(protecting)(n)
			n.ERO, n.Destination = pinned(te.SRMPLS, r.ports("ac")), r.nodeNamed("c").RouterID
		},
	} {
		t.Run(want, func(t *testing.T) {
			connected(t, steered, func(r *rig) {
				r.expect(r.initiate("main", pm.Config{}, inGroups(protectionGroup(pcep.OneToN, false))), "main active abd C D srp[1]")
				code, _, _ := strings.Cut(want, ":")
				r.expect(r.initiate("second", pm.Config{}, func(n *pcep.Initiation) { change(r, n) }), "error "+code+" srp[2]")
				r.expectPath("second", "")
			})
		})
	}
}

func TestAGroupStaysUntilItIsRemoved(t *testing.T) {
	connected(t, steered, func(r *rig) {
		pair := group(pcep.SRBidirectional, 1)
		leave := pair
		leave.Remove = true
		update := func(groups ...pcep.Association) []pcep.Message {
			return r.update("abd", pm.Config{}, func(u *pcep.Update) { u.Associations = groups })
		}
		r.initiate("east", pm.Config{}, inGroups(pair))
		r.equal("groups", firstReport(update()).Associations, []pcep.Association{pair})
		r.equal("paired", r.plane.pairs["east"] != "", true)
		r.equal("groups", firstReport(update(leave)).Associations, []pcep.Association{leave})
		r.equal("paired", r.plane.pairs["east"] != "", false)
		r.equal("groups", len(firstReport(update()).Associations), 0)
		r.expect(update(leave)[:1], "error 26/4 srp[5]")
	})
}

func TestGroupsAndExclusionsReachThePCEOrAreTold(t *testing.T) {
	const lsps = "lsps: [{name: left, from: a, to: d, initiator: pcc, exclude: [b], disjoint: {group: 3, kind: node}}]"
	s := steered.with(lsps)
	s.node = "request-first: true"
	run(t, s, func(r *rig) {
		sent, own := r.accept(), &r.topology.LSPs[0]
		for _, got := range []pcep.Attributes{firstReport(sent).Attributes, sent[2].(*pcep.PCReq).Requests[0].Attributes} {
			r.equal("groups", got.Associations, speaker.Groups(own))
			r.equal("exclusions", got.XRO.Exclusions, speaker.Exclude(own.Exclude).Exclusions)
		}
		r.equal("a request's XRO", r.request(topologies.Request{Exclude: own.Exclude}).Requests[0].XRO, speaker.Exclude(own.Exclude))
	})
	run(t, setup{rest: lsps}, func(r *rig) {
		r.equal("groups", len(firstReport(r.accept()).Associations), 0)
		r.expectEvents("session,state:up", "refusal,lsp:left,reason:group 3 is left out, since not both Opens list association type 2")
	})
}

func TestAnLSPThatLeavesAllItsGroupsTakesItsBindingSIDAlong(t *testing.T) {
	connected(t, steered, func(r *rig) {
		r.initiate("main", pm.Config{}, inGroups(protectionGroup(pcep.OneToN, false)), withBinding(4321))
		r.initiate("spare", pm.Config{}, inGroups(protectionGroup(pcep.OneToN, true)), r.along("acd"))
		leave := group(pcep.PathProtection, allGroups)
		leave.Remove = true
		r.expect(r.update("abd", pm.Config{}, func(u *pcep.Update) { u.Associations = []pcep.Association{leave} }),
			"main up abd bsid=4321 C D srp[3]", "spare active acd C D")
		r.expectSteerings("4321 abd*1", "900 acd*1")
	})
}
