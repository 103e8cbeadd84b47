package pce

import (
	"cmp"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// figure4 is that of RFC 8800, section 5.5. The best path from pe1 to pe2 takes the link that pe3 needs.
const figure4 = `
nodes: {pe1: , pe2: , pe3: , pe4: , r1: , r2: , r3: , r4: , r5: , r6: }
links:
  - {ends: [pe1, r1], metric: 1}
  - {ends: [r1, r2], metric: 10}
  - {ends: [r2, pe2], metric: 1}
  - {ends: [pe3, r3], metric: 1}
  - {ends: [r3, r4], metric: 1}
  - {ends: [r4, pe4], metric: 1}
  - {ends: [r1, r3], metric: 1}
  - {ends: [r2, r4], metric: 1}
  - {ends: [pe3, r5], metric: 1}
  - {ends: [r5, r6], metric: 10}
  - {ends: [r6, pe4], metric: 1}
`

func TestDisjointLSPsOfTwoHeadEnds(t *testing.T) {
	const best, upper, middle, lower = "pe1 r1 r3 r4 r2 pe2", "pe1 r1 r2 pe2", "pe3 r3 r4 pe4", "pe3 r5 r6 pe4"
	for _, tt := range []struct {
		name, first, second string // keys
		withoutR5           bool
		moved, want         string // the first LSP's second path if it has one, and the second LSP's path
		achieved            te.Disjointness
	}{
		{name: "the first stays if it can", want: lower, achieved: te.LinkDisjoint},
		{name: "the first makes way", withoutR5: true, moved: upper, want: middle, achieved: te.LinkDisjoint},
		{name: "the first makes way for the P flag", second: "shortest: true", moved: upper, want: middle, achieved: te.LinkDisjoint},
		{name: "the first has the P flag", first: "shortest: true", withoutR5: true},
		{name: "and the T flag is clear", first: "shortest: true, strict: false", second: "strict: false", withoutR5: true, want: middle},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, figure4+fmt.Sprintf(`lsps:
  - {name: first, from: pe1, to: pe2, disjoint: {group: 1, %s}}
  - {name: second, from: pe3, to: pe4, disjoint: {group: 1, %s}}`, tt.first, tt.second), func(t *testing.T, b *bench) {
				b.SetLink(b.port("r5", "r6").Link, !tt.withoutR5)
				pe1, pe3 := b.connect("pe1", modern()), b.connect("pe3", modern())
				pe3.quiet() // until the first has been answered
				first := pe1.create()
				equal(t, "the first path", b.namesFrom("pe1", first.ERO), best)
				equal(t, "its P status", first.Associations[0].Disjointness.AchievedShortest, tt.first != "")
				time.Sleep(groupDelay)
				if tt.moved != "" {
					equal(t, "its second path", b.namesFrom("pe1", pe1.follow(first).ERO), tt.moved)
					b.saw("reroute", fmt.Sprintf("first {group [%s] [%s]}", tt.moved, best))
				}
				if tt.want == "" {
					b.saw("no-path", "second {no path from pe3 to pe4 meets the diversity constraint}")
					first.LSP.Remove = true
					pe1.report(first)
					time.Sleep(retryDelay)
					equal(t, "the path once there is room", b.namesFrom("pe3", pe3.create().ERO), middle)
					return
				}
				second := pe3.create()
				status := second.Associations[0].Disjointness
				equal(t, "the second status", []any{status.HasStatus, status.Achieved}, []any{true, tt.achieved})
				equal(t, "the second path", b.namesFrom("pe3", second.ERO), tt.want)
				equal(t, "a warning of the relaxation", b.count("warning") == 1, tt.achieved == 0)
				time.Sleep(time.Minute)
				pe1.quiet()
				pe3.quiet()
			})
		})
	}
}

// In fan, each further way from a to d avoids more of the first, which is a-b-d.
const fan = `
nodes: {a: , b: , c: , d: , e: , f: , g: }
links:
  - {ends: [a, b], srlg: [7]}
  - {ends: [b, d]}
  - {ends: [a, e]}
  - {ends: [e, b], metric: 11, srlg: [7]}
  - {ends: [b, f]}
  - {ends: [f, d], metric: 11}
  - {ends: [a, c], metric: 50, srlg: [7]}
  - {ends: [c, d]}
  - {ends: [a, g], metric: 90}
  - {ends: [g, d]}
`

func TestKindsOfDisjointness(t *testing.T) {
	for kind, want := range map[string]string{"link": "a e b f d", "node": "a c d", "srlg": "a g d"} {
		for _, open := range []pcep.Open{modern(), capable()} {
			run(t, fan+"lsps: [{name: twin, count: 2, from: a, to: d, disjoint: {group: 1, kind: "+kind+"}}]", func(t *testing.T, b *bench) {
				a := b.connect("a", open)
				first := a.create()
				time.Sleep(groupDelay)
				equal(t, kind+" paths", []string{b.names(first.ERO), b.names(a.create().ERO)}, []string{"a b d", want})
				// A head-end without associations is sent none, and a warning says so.
				told := min(len(open.AssociationTypes), 1)
				equal(t, "associations and warnings", []int{len(first.Associations), b.count("warning")}, []int{told, 2 * (1 - told)})
			})
		}
	}
}

func group(typ pcep.AssociationType, id uint16) pcep.Association {
	return pcep.Association{AssociationGroup: pcep.AssociationGroup{Type: typ, ID: id, Source: netip.MustParseAddr("192.0.2.1")}}
}

func disjoint(kind te.Disjointness) pcep.Association {
	a := group(pcep.Disjoint, 1)
	a.Disjointness = &pcep.DisjointnessTLVs{Kind: kind, Strict: true}
	return a
}

// member returns the report of a delegated LSP from a to d that is in some groups.
func (b *bench) member(id pcep.PLSPID, path string, groups ...pcep.Association) pcep.Report {
	r := b.own(id, fmt.Sprint("m", id), path, te.Constraints{})
	r.Associations = groups
	return r
}

func TestReportedMembersAreKeptApart(t *testing.T) {
	links := disjoint(te.LinkDisjoint)
	run(t, diamond, func(t *testing.T, b *bench) {
		first, second, third := b.member(1, "a b d", links), b.member(2, "a b d", links), b.member(3, "", links)
		a := b.connect("a", modern(), first)
		a.report(second)
		second = a.follow(second)
		equal(t, "the path of one that came on the same links", b.names(second.ERO), "a c d")

		first = b.member(1, "a c d") // it is still a member
		first.LSP.Delegate = false
		a.report(first)
		equal(t, "its path after the PCC has moved the other", b.names(a.follow(second).ERO), "a b d")

		a.report(third)
		equal(t, "the LSP that has no room", a.refusedWith(pcep.ErrCannotJoin).LSP.ID, third.LSP.ID)
		links.Remove = true
		first.Associations = []pcep.Association{links}
		a.report(first)
		time.Sleep(retryDelay)
		equal(t, "its path once another has left", b.names(a.follow(third).ERO), "a c d")
		a.quiet()
	})
}

func TestAMemberThatRefusesToMoveIsTold(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		links := disjoint(te.LinkDisjoint)
		a := b.connect("a", modern(), b.member(1, "a b d", links), b.member(2, "a b d", links))
		a.send(pcep.NewError(pcep.ErrUnacceptableParameters).ForSRP(a.update().SRPID))
		equal(t, "warnings", b.count("warning"), 1)
	})
}

func TestAMemberWhoseRouteIsUnknownIsTold(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		r := b.member(1, "a b d", disjoint(te.LinkDisjoint))
		r.ERO = pcep.ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 777777}})
		b.connect("a", modern(), r).quiet()
		equal(t, "warnings", b.count("warning"), 1)
	})
}

func TestRerouteKeepsToTheGroup(t *testing.T) {
	run(t, fan+"pce: {reroute: {}}", func(t *testing.T, b *bench) {
		nodes := disjoint(te.NodeDisjoint)
		first := b.member(1, "a b d", nodes)
		first.Measure.Liveness = new(pm.DefaultSchedule(pm.Liveness))
		a := b.connect("a", modern(), first, b.member(2, "a c d", nodes))
		b.SetLink(b.port("b", "d").Link, false)
		b.SetLink(b.port("b", "f").Link, false)
		a.measure(first, pm.Report{Liveness: pm.LivenessDown})
		equal(t, "path", b.names(a.follow(first).ERO), "a g d")
		a.quiet()
	})
}

func TestRerouteGivesNoOtherMemberTheFaultyPath(t *testing.T) {
	run(t, diamond+"pce: {reroute: {}}", func(t *testing.T, b *bench) {
		links := disjoint(te.LinkDisjoint)
		left := b.member(1, "a b d", links)
		left.Measure.Liveness = new(pm.DefaultSchedule(pm.Liveness))
		a := b.connect("a", modern(), left, b.member(2, "a c d", links))
		a.measure(left, pm.Report{Liveness: pm.LivenessDown})
		time.Sleep(time.Minute)
		a.quiet()
		equal(t, "no-path events", b.count("no-path"), 1)
	})
}

func TestTheExplicitRouteOfAPCCsOwnLSPIsKept(t *testing.T) {
	for keys, rerouted := range map[string]string{"path: [b, d]": "a c d", "segments: [16002, 16004]": "nothing"} {
		network := diamond + "pce: {reroute: {}}\nlsps: [{name: m1, from: a, to: d, initiator: pcc, " + keys + "}]"
		run(t, network, func(t *testing.T, b *bench) {
			links := disjoint(te.LinkDisjoint)
			other := b.member(2, "a b d", links)
			a := b.connect("a", modern(), other)
			a.report(b.member(1, "a b d", links))
			equal(t, keys+": the LSP that makes way", a.update().LSP.ID, other.LSP.ID)
		})
		run(t, network, func(t *testing.T, b *bench) {
			r := b.member(1, "a b d")
			r.Measure.Liveness = new(pm.DefaultSchedule(pm.Liveness))
			a := b.connect("a", modern(), r)
			a.measure(r, pm.Report{Liveness: pm.LivenessDown})
			equal(t, keys+": the closed loop", a.outcome(), rerouted)
		})
	}
}

func TestOnlyAReportedDisjointGroupGetsItsError(t *testing.T) {
	run(t, diamond+"lsps: [{name: twin, count: 2, from: a, to: d, color: 7, disjoint: {group: 1}}]", func(t *testing.T, b *bench) {
		open := modern()
		open.AssociationTypes = []pcep.AssociationType{pcep.SRPolicyAssociation}
		a := b.connect("a", open)
		a.create()
		time.Sleep(groupDelay)
		second := a.create()
		b.SetLink(b.port("a", "c").Link, false)
		second.ERO = b.member(2, "").ERO
		a.report(second)
		equal(t, "no-path events", b.count("no-path"), 1)
		a.quiet()
	})
}

func TestCoRoutedPair(t *testing.T) {
	const network = `
nodes: {a: , b: , c: , d: }
links: [{ends: [a, b], reverse: {metric: 100, delay: 9ms}}, {ends: [b, d]}, {ends: [a, c], metric: 11}, {ends: [c, d]}]
lsps:
  - {name: there, from: a, to: d, bidirectional: {group: 1, co-routed: %[1]v}}
  - {name: back, from: d, to: a, bidirectional: {group: 1, co-routed: %[1]v}, %[2]s}`
	for _, tt := range []struct {
		coRouted          bool
		keys, moved, back string
	}{
		{false, "", "", "d c a"},
		{true, "", "", "d b a"},
		{true, "bounds: {delay: 5ms}", "a c d", "d c a"},
		{true, "path: [c, a]", "a c d", "d c a"},
	} {
		run(t, fmt.Sprintf(network, tt.coRouted, tt.keys), func(t *testing.T, b *bench) {
			a := b.connect("a", modern())
			there := a.create()
			d := b.connect("d", modern())
			if tt.moved != "" {
				there = a.follow(there)
			}
			equal(t, "paths", []string{b.names(there.ERO), b.namesFrom("d", d.create().ERO)}, []string{cmp.Or(tt.moved, "a b d"), tt.back})
			a.quiet()
			d.quiet()
		})
	}
}

func TestAssociationErrors(t *testing.T) {
	type change = func(*pcep.Report)
	policy := func(color te.Color, discriminator uint32) pcep.Association {
		a := group(pcep.SRPolicyAssociation, 1)
		a.Policy = &pcep.SRPolicy{Color: color, Endpoint: a.Source, CandidatePath: &pcep.CandidatePathID{Originator: a.Source, Discriminator: discriminator}}
		return a
	}
	protection := func(id uint16, typ pcep.ProtectionType, protecting bool) pcep.Association {
		a := group(pcep.PathProtection, id)
		a.Protection = &pcep.ProtectionTLV{Type: typ, Protecting: protecting}
		return a
	}
	pair := func(typ pcep.AssociationType, reverse, coRouted bool) pcep.Association {
		a := group(typ, 1)
		a.Bidirectional = &pcep.BidirectionalTLV{Reverse: reverse, CoRouted: coRouted}
		return a
	}
	edited := func(a pcep.Association, edit func(*pcep.Association)) pcep.Association {
		edit(&a)
		return a
	}
	sameLSP := func(r *pcep.Report) { r.LSP.ID = 1 }
	backwards := func(r *pcep.Report) {
		ids := &r.LSP.Identifiers
		ids.Source, ids.Destination = ids.Destination, ids.Source
	}
	otherTunnel := func(r *pcep.Report) { r.LSP.Identifiers.TunnelID = 9 }
	working, forward := protection(1, pcep.OneToN, false), pair(8, false, false)
	type groups = []pcep.Association
	for _, tt := range []struct {
		name          string
		first, second groups
		changes       []change // to the second report
		want          string
	}{
		{"an unknown type", nil, groups{group(3, 1)}, nil, "26/1"},
		{"too many groups", nil, func() (many groups) {
			for id := range uint16(17) {
				many = append(many, protection(id+1, pcep.OneToN, false))
			}
			return many
		}(), nil, "26/3"},
		{"leaving an unknown group", nil, groups{edited(working, func(a *pcep.Association) { a.Remove = true })}, nil, "26/4"},

		{"two candidate paths", groups{policy(7, 1)}, groups{policy(7, 2)}, nil, ""},
		{"no candidate path", nil, groups{edited(policy(7, 1), func(a *pcep.Association) { a.Policy.CandidatePath = nil })}, nil, "6/21"},
		{"two policies", nil, groups{policy(7, 1), policy(8, 1)}, nil, "26/7"},
		{"color 0", nil, groups{policy(0, 1)}, nil, "26/20"},
		{"a policy with ID 2", nil, groups{edited(policy(7, 1), func(a *pcep.Association) { a.ID = 2 })}, nil, "26/20"},
		{"a color that changes", groups{policy(7, 1)}, groups{policy(8, 1)}, []change{sameLSP}, "26/20"},
		{"an identifier that changes", groups{policy(7, 1)}, groups{policy(7, 2)}, []change{sameLSP}, "26/21"},
		{"an identifier twice", groups{policy(7, 1)}, groups{policy(7, 1)}, nil, "26/21"},

		{"no configuration", nil, groups{group(pcep.Disjoint, 1)}, nil, "6/15"},
		{"other flags", groups{disjoint(te.LinkDisjoint)}, groups{disjoint(te.NodeDisjoint)}, nil, "26/6"},
		{"another objective", nil, groups{edited(disjoint(te.LinkDisjoint), func(a *pcep.Association) {
			a.Unknown = []pcep.TLV{{Type: 4, Value: []byte{0, 1}}}
		})}, nil, "10/32"},

		{"working and protecting", groups{working}, groups{protection(1, pcep.OneToN, true)}, nil, ""},
		{"two working in 1:N", groups{working}, groups{working}, nil, ""},
		{"another protection type", groups{working}, groups{protection(1, 8, true)}, nil, "26/6"},
		{"two roles", nil, groups{working, protection(2, pcep.OneToN, true)}, nil, "26/6"},
		{"another tunnel", groups{working}, groups{working}, []change{otherTunnel}, "26/9"},
		{"another tail", groups{working}, groups{working}, []change{backwards}, "26/9"},
		{"two protecting", groups{protection(1, pcep.OneToN, true)}, groups{protection(1, pcep.OneToN, true)}, nil, "26/10"},
		{"two working in 1+1", groups{protection(1, 8, false)}, groups{protection(1, 8, false)}, nil, "26/10"},
		{"an unknown protection type", nil, groups{protection(1, 3, false)}, nil, "26/11"},
		{"another color", groups{working}, groups{working}, []change{func(r *pcep.Report) { r.LSP.Color = new(te.Color(2)) }}, "19/32"},

		{"both directions", groups{forward}, groups{pair(8, true, false)}, []change{backwards}, ""},
		{"two pairs", nil, groups{forward, group(8, 2)}, nil, "26/14"},
		{"two tunnels", groups{pair(4, false, false)}, groups{pair(4, true, false)}, []change{backwards, otherTunnel}, "26/15"},
		{"SR in a pair for RSVP-TE", nil, groups{pair(5, false, false)}, nil, "26/16"},
		{"both forward", groups{forward}, groups{forward}, []change{backwards}, "26/17"},
		{"one co-routed", groups{forward}, groups{pair(8, true, true)}, []change{backwards}, "26/18"},
		{"one direction", groups{forward}, groups{pair(8, true, false)}, nil, "26/19"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, diamond, func(t *testing.T, b *bench) {
				first, second := b.member(1, "", tt.first...), b.member(2, "", tt.second...)
				first.LSP.Delegate, second.LSP.Delegate, first.LSP.Color = false, false, new(te.Color(1))
				if tt.second[0].Type == pcep.SingleSidedBidirectional {
					first.Dataplane, second.Dataplane = te.MPLSTE, te.MPLSTE
				}
				for _, apply := range tt.changes {
					apply(&second)
				}
				a := b.connect("a", modern(), first)
				a.quiet()
				a.report(second)
				if tt.want != "" {
					equal(t, "error", next[*pcep.PCErr](a).Errors[0].Code.String(), tt.want)
				}
				if !tt.second[0].Remove {
					a.report(second) // a PCC that repeats itself is told once
				}
				a.quiet()
				equal(t, "LSPs", len(b.Status().LSPs), int(second.LSP.ID))
			})
		})
	}
}

func TestADisjointGroupIsLimited(t *testing.T) {
	run(t, diamond, func(_ *testing.T, b *bench) {
		a := b.connect("a", modern())
		for id := range pcep.PLSPID(17) {
			a.quiet()
			r := b.member(id+1, "", disjoint(te.LinkDisjoint))
			r.LSP.Delegate = false
			a.report(r)
		}
		a.refusedWith(pcep.NewErrorCode(26, 2))
	})
}

func TestAnLSPThatCannotJoinItsDisjointGroupGetsNoPath(t *testing.T) {
	run(t, diamond+"pce: {open: {omit: [associations]}}", func(t *testing.T, b *bench) {
		a := b.connect("a", modern(), b.member(1, "", disjoint(te.LinkDisjoint)))
		a.refusedWith(pcep.ErrUnsupportedAssociation)
		a.quiet()
		equal(t, "no-path events", b.count("no-path"), 1)
	})
}

func TestAPolicyWithoutItsCapabilityClosesTheSession(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a, policy := b.connect("a", capable()), group(pcep.SRPolicyAssociation, 1)
		policy.Policy = &pcep.SRPolicy{Color: 1, Endpoint: policy.Source}
		a.report(b.member(1, "a b d", policy))
		a.refusedWith(pcep.ErrMissingPolicyCapability)
		equal(t, "sessions", len(b.Status().Sessions), 0)
	})
}
