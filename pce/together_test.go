package pce

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

func inGroup(typ pcep.AssociationType) pcep.Association {
	return pcep.Association{AssociationGroup: pcep.AssociationGroup{Type: typ, ID: 1, Source: netip.IPv4Unspecified()}}
}

func apart(tlvs pcep.DisjointnessTLVs) []pcep.Association {
	a := inGroup(pcep.Disjoint)
	a.Disjointness = &tlvs
	return []pcep.Association{a}
}

func paired(tlv pcep.BidirectionalTLV) []pcep.Association {
	a := inGroup(pcep.SRBidirectional)
	a.Bidirectional = &tlv
	return []pcep.Association{a}
}

func (b *bench) grouped(id uint32, groups []pcep.Association) pcep.Request {
	r := b.request(te.Constraints{})
	r.ID, r.Associations = id, groups
	return r
}

func backwards(r pcep.Request) pcep.Request {
	r.Source, r.Destination = r.Destination, r.Source
	return r
}

func TestARequestKeepsClearOfItsDisjointGroup(t *testing.T) {
	for _, tt := range []struct {
		name     string
		tlvs     pcep.DisjointnessTLVs
		withoutE bool
		want     string
	}{
		{"link", pcep.DisjointnessTLVs{Kind: te.LinkDisjoint, Strict: true}, false, "a c d: 1"},
		{"SRLG", pcep.DisjointnessTLVs{Kind: te.SRLGDisjoint, Strict: true}, false, "a e d: 4"},
		{"relaxed", pcep.DisjointnessTLVs{Kind: te.NodeDisjoint | te.SRLGDisjoint}, true, "a c d: 2"},
		{"strict", pcep.DisjointnessTLVs{Kind: te.SRLGDisjoint, Strict: true}, true, ""},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, threeWays, func(t *testing.T, b *bench) {
				b.SetLink(b.port("a", "e").Link, !tt.withoutE)
				lsp := b.own(1, "own", "a b d", te.Constraints{})
				lsp.LSP.Delegate, lsp.Associations = false, apart(tt.tlvs)
				a, r := b.connect("a", capable(), lsp), b.grouped(1, apart(tt.tlvs))
				reply := a.ask(r)
				if status := reply.Associations[0].Disjointness; tt.want == "" {
					equal(t, "NO-PATH", *reply.NoPath, pcep.NoPath{Vector: pcep.NoDisjointPath})
				} else {
					equal(t, "path and status", fmt.Sprintf("%s: %d", b.names(reply.Paths[0].ERO), status.Achieved), tt.want)
				}
				r.LSP = &lsp.LSP
				equal(t, "the path of the LSP itself", b.names(a.ask(r).Paths[0].ERO), "a b d")
			})
		})
	}
}

func TestAGroupKeepsClearOfEveryPathBehindANodeSID(t *testing.T) {
	run(t, "ecmp: true"+strings.Replace(threeWays, ", metric: 20", "", 1), func(t *testing.T, b *bench) {
		group := apart(pcep.DisjointnessTLVs{Kind: te.LinkDisjoint, Strict: true})
		lsp := b.own(1, "own", "a b d", te.Constraints{})
		lsp.ERO = pcep.ExplicitRoute(te.SRMPLS, []te.Segment{b.node("d").Segment(te.SRMPLS)})
		lsp.LSP.Delegate, lsp.Associations = false, group
		equal(t, "path", b.names(b.connect("a", capable(), lsp).ask(b.grouped(1, group)).Paths[0].ERO), "a e d")
	})
}

func TestRequestsOfOneGroupAreComputedTogether(t *testing.T) {
	run(t, threeWays, func(t *testing.T, b *bench) {
		a, tlvs := b.plain(), pcep.DisjointnessTLVs{Kind: te.SRLGDisjoint, Strict: true}
		first, third := b.grouped(1, apart(tlvs)), b.grouped(3, apart(tlvs))
		tlvs.Shortest = true
		requests := []pcep.Request{first, b.grouped(2, apart(tlvs)), third}
		a.post(requests...)
		equal(t, "the first path", a.outcome(), "a e d")
		equal(t, "the status of the one with P", *a.reply().Associations[0].Disjointness, pcep.DisjointnessTLVs{
			Kind: te.SRLGDisjoint, Strict: true, Shortest: true,
			HasStatus: true, Achieved: te.SRLGDisjoint, AchievedShortest: true,
		})
		equal(t, "the one too many", a.outcome(), "no path")

		a.send(&pcep.PCReq{Sets: []pcep.SVEC{{Link: true, RequestIDs: []uint32{1, 2, 3}}}, Requests: requests})
		for range requests {
			equal(t, "under an SVEC, which the group adds to", a.outcome(), "no path")
		}
	})
}

func TestAssociationErrorsOfRequests(t *testing.T) {
	link, coRouted := pcep.DisjointnessTLVs{Kind: te.LinkDisjoint}, pcep.BidirectionalTLV{CoRouted: true}
	for want, pair := range map[string][2][]pcep.Association{
		"26/1":  {nil, {inGroup(99)}},
		"6/15":  {nil, {inGroup(pcep.Disjoint)}},
		"26/6":  {apart(link), apart(pcep.DisjointnessTLVs{Kind: te.NodeDisjoint})},
		"26/16": {nil, {inGroup(pcep.DoubleSidedBidirectional)}},
		"26/17": {paired(coRouted), paired(coRouted)},
		"26/18": {paired(coRouted), paired(pcep.BidirectionalTLV{Reverse: true})},
	} {
		run(t, threeWays, func(t *testing.T, b *bench) {
			a := b.plain()
			a.post(b.grouped(1, pair[0]), backwards(b.grouped(2, pair[1])))
			equal(t, "answers", map[string]bool{a.outcome(): true, a.outcome(): true}, map[string]bool{"a b d": true, want: true})
		})
	}
}

func TestCoRoutedRequests(t *testing.T) {
	// From a the best path is through b, but both directions together cost the least through c.
	lopsided := strings.Replace(threeWays, "srlg: [7]", "reverse: {metric: 100}", 1)
	run(t, lopsided, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		there := b.grouped(1, paired(pcep.BidirectionalTLV{CoRouted: true}))
		back := backwards(b.grouped(2, paired(pcep.BidirectionalTLV{CoRouted: true, Reverse: true})))
		a.post(there, back)
		equal(t, "there", a.outcome(), "a c d")
		equal(t, "back", must(a.reply().Paths[0].ERO.Segments()), speaker.Pin(te.SRMPLS, b.path("d c a")))

		both := b.request(te.Constraints{})
		both.Bidirectional = true
		equal(t, "with the B flag", b.names(a.ask(both).Paths[0].ERO), "a c d")

		partner := b.own(1, "back", "d e a", te.Constraints{})
		ids := &partner.LSP.Identifiers
		ids.Source, ids.Destination = ids.Destination, ids.Source
		partner.LSP.Delegate, partner.Associations = false, back.Associations
		b.connect("d", capable(), partner)
		equal(t, "beside a reported LSP", b.names(a.ask(there).Paths[0].ERO), "a e d")
		there.XRO = &pcep.XRO{Exclusions: []pcep.Exclusion{excludeNode(b.node("e").RouterID, false)}}
		equal(t, "the group to blame", a.ask(there).Associations, there.Associations)
	})
}

func TestRBitKeepsTheOnlyPath(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		b.SetLink(b.port("a", "c").Link, false)
		lsp, r := b.own(1, "own", "a b d", te.Constraints{}), b.request(te.Constraints{})
		r.Reoptimize, r.LSP = true, &lsp.LSP
		a := b.connect("a", capable(), lsp)
		a.post(r)
		equal(t, "answer", a.outcome(), "a b d")
	})
}
