package pce

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

const red = "lsps: [{name: red, from: a, to: d, color: 70, preference: 150, binding-sid: 4321}]\n"

func TestOpenAnnouncesPoliciesAndGroups(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		open := b.connect("a", modern()).Peer()
		equal(t, "the Open", []any{open.AssociationTypes, open.Color, open.EarlySR, open.SRPolicy, open.Multipath}, []any{
			[]pcep.AssociationType{1, 2, 4, 5, 6, 8}, true, true,
			&pcep.SRPolicyCapability{Stateless: true}, &pcep.MultipathCapability{Paths: 8, Weight: true},
		})
	})
}

func TestPolicyIsSentAsThePeersOpenAsks(t *testing.T) {
	for _, tt := range []struct {
		name, keys string
		open       func(*pcep.Open)
		want       srpolicy.Encodings
		preference te.Preference
		warnings   []string
	}{
		{"RFC 9862", "", func(*pcep.Open) {}, topofile.AssociationEncoding, 150, nil},
		{"RFC 9863", "", func(o *pcep.Open) { o.AssociationTypes = nil }, topofile.ColorTLVEncoding, 100,
			[]string{"red {a is not told of preference 150, since the COLOR TLV has none}"}},
		{"Junos", "", func(o *pcep.Open) { o.AssociationTypes = []pcep.AssociationType{65505} }, topofile.JuniperEncoding, 150, nil},
		{"FRR", "", func(o *pcep.Open) { *o = capable() }, topofile.CiscoEncoding, 150, nil},
		{"a key", "pce: {policy-encodings: [cisco]}", func(*pcep.Open) {}, topofile.CiscoEncoding, 150, nil},
		{"an Open with less", "pce: {open: {omit: [sr-policy, color]}}", func(*pcep.Open) {}, topofile.CiscoEncoding, 150, nil},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, diamond+red+tt.keys, func(t *testing.T, b *bench) {
				open := modern()
				tt.open(&open)
				a := b.connect("a", open)
				r := a.create()
				a.quiet()
				path, in, _ := srpolicy.Read(&r.LSP, &r.Attributes)
				equal(t, "encoding, color and preference", []any{in, path.Color, path.Preference}, []any{tt.want, te.Color(70), tt.preference})
				equal(t, "binding", r.LSP.Bindings, []pcep.Binding{{SID: te.SID{Label: 4321}, Early: in == topofile.CiscoEncoding}})
				b.saw("warning", tt.warnings...)
				status := b.Status().LSPs[0]
				equal(t, "status", fmt.Sprint(status.Color, *status.Preference, " ", status.BindingSID), fmt.Sprint(70, tt.preference, " 4321"))
			})
		})
	}
}

func TestUpdateKeepsTheCandidatePathAndReplacesTheBinding(t *testing.T) {
	run(t, diamond+red, func(t *testing.T, b *bench) {
		a := b.connect("a", modern())
		r := a.create()
		before, _, _ := srpolicy.Read(&r.LSP, &r.Attributes)
		equal(t, "origin and ends", []any{before.ID.Origin, before.Headend, before.Endpoint},
			[]any{pcep.OriginPCEP, b.node("a").RouterID, b.node("d").RouterID})
		r.Associations, r.LSP.Bindings = nil, nil // both stay, though a report leaves them out
		a.report(r)

		lsp := b.topology.LSPs[0]
		lsp.Preference, lsp.BindingSID = 200, te.SID{Label: 5000}
		start(func() error { return b.Update(t.Context(), lsp) })
		u := a.update()
		after, _, _ := srpolicy.Read(&u.LSP, &u.Attributes)
		before.Preference = 200
		equal(t, "candidate path", after, before)
		equal(t, "bindings", u.LSP.Bindings, []pcep.Binding{{SID: te.SID{Label: 4321}, Remove: true}, {SID: te.SID{Label: 5000}}})
		lsp.Color++
		contains(t, b.Update(t.Context(), lsp), "cannot change")
	})
}

func TestAPeerThatDropsThePolicyIsTold(t *testing.T) {
	for name, open := range map[string]pcep.Open{"unannounced": capable(), "announced": modern()} {
		t.Run(name, func(t *testing.T) {
			run(t, diamond+red, func(_ *testing.T, b *bench) {
				a := b.connect("a", open)
				r := b.own(1, "red", "a b d", te.Constraints{})
				r.SRPID, r.LSP.Create = a.initiation().SRPID, true
				a.report(r)
				if open.SRPolicy != nil {
					a.refusedWith(pcep.ErrMissingPolicyAssociation)
				}
				a.quiet()
				b.saw("warning", "red {a does not report binding SID 4321}", "red {a does not report color 70, so it may not have read it}")
			})
		})
	}
}

func TestUpdateRepeatsWhatThePCCReported(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		r := b.own(1, "own", "", te.Constraints{})
		path := srpolicy.CandidatePath{Color: 7, Preference: 9, Headend: b.node("a").RouterID, Endpoint: b.node("d").RouterID, PolicyName: "p"}
		path.ID = pcep.CandidatePathID{Origin: pcep.OriginConfiguration, Originator: netip.MustParseAddr("192.0.2.9"), Discriminator: 3}
		srpolicy.Write(path, topofile.AssociationEncoding|topofile.CiscoEncoding|topofile.ColorTLVEncoding, &r.LSP, &r.Attributes)
		r.LSP.Bindings = []pcep.Binding{{SID: te.SID{Label: 4321}, Early: true}}
		u := b.connect("a", modern(), r).update()
		equal(t, "the update", []any{u.LSP.Color, u.LSP.Bindings, u.Associations, u.Cisco}, []any{(*te.Color)(nil), r.LSP.Bindings, r.Associations, r.Cisco})
	})
}

func TestAReportedColorTLVIsRepeatedOnlyIfTheOpensAllow(t *testing.T) {
	colorOnly := capable()
	colorOnly.Color = true
	for _, tt := range []struct {
		name, keys string
		open       pcep.Open
		want       bool
	}{
		{"announced", "", colorOnly, true},
		{"not announced", "", capable(), false},
		{"beside the association", "", modern(), false},
		{"forced", "pce: {policy-encodings: [color-tlv]}", modern(), true},
	} {
		run(t, diamond+"lsps: [{name: own, from: a, to: d, initiator: pcc, color: 7}]\n"+tt.keys, func(t *testing.T, b *bench) {
			r := b.own(1, "own", "", te.Constraints{})
			r.LSP.Color = new(te.Color(7))
			a := b.connect("a", tt.open, r)
			equal(t, tt.name+", with a path", a.update().LSP.Color != nil, tt.want)
			start(func() error { return b.Update(t.Context(), b.topology.LSPs[0]) })
			equal(t, tt.name+", with a definition", a.update().LSP.Color != nil, tt.want)
		})
	}
}

func TestAnEmptyFirstListLeavesTheOthers(t *testing.T) {
	run(t, diamond+"lsps: [{name: own, from: a, to: d, initiator: pcc}]", func(t *testing.T, b *bench) {
		r := b.own(1, "own", "a c d", te.Constraints{})
		r.Lists = []pcep.SegmentList{{ID: 1, Weight: 1, ERO: b.member(1, "").ERO}, {ID: 2, Weight: 1, ERO: r.ERO}}
		a := b.connect("a", modern(), r)
		a.quiet()
		contains(t, b.Reoptimize(t.Context(), "own"), "several segment lists")
		start(func() error { return b.Update(t.Context(), b.topology.LSPs[0]) })
		u := a.update()
		equal(t, "the lists of an update", len(u.Lists), 2)

		r.SRPID, r.Lists[1].ERO = u.SRPID, r.Lists[0].ERO
		a.report(r)
		equal(t, "the path once every list is empty", a.outcome(), "a b d")
	})
}

func TestSegmentsAreSentAsTheyAre(t *testing.T) {
	run(t, diamond+"lsps: [{name: given, from: a, to: d, segments: [16003, 16004, 99999]}]", func(t *testing.T, b *bench) {
		equal(t, "segments", must(b.connect("a", modern()).create().ERO.Segments()), []te.Segment{{Label: 16003}, {Label: 16004}, {Label: 99999}})
		contains(t, b.Reoptimize(t.Context(), "given"), "has given segments")
	})
}

func TestExclusionsOfADefinition(t *testing.T) {
	run(t, diamond+"lsps: [{name: around, from: a, to: d, exclude: [b]}]", func(t *testing.T, b *bench) {
		n := b.connect("a", modern()).initiation()
		equal(t, "path and XRO", []any{b.names(n.ERO), n.XRO.Exclusions[0].Prefix.Addr()}, []any{"a c d", b.node("b").RouterID})
	})
}

const split = `
pce: {reroute: {}}
lsps:
  - {name: split, from: a, to: d, bandwidth: 60Mbit, measure: {delay: {modes: [one-way]}},
     paths: [{path: [c, d], weight: 3}, {path: [b, d]}]}
`

func TestEachSegmentListHasItsOwnMeasurements(t *testing.T) {
	run(t, diamond+split, func(t *testing.T, b *bench) {
		a := b.connect("a", modern())
		r := a.create()
		summary := func() (lists []string) {
			for _, list := range b.Status().LSPs[0].Lists {
				text := fmt.Sprint(list.PathID, list.Weight, list.Path)
				for _, d := range list.Delay {
					text += fmt.Sprint(" ", *d.Avg)
				}
				lists = append(lists, text)
			}
			return lists
		}
		r.Lists[0].Measured, r.Lists[1].Measured = delay(21*time.Millisecond, true), delay(10*time.Millisecond, false)
		a.report(r)
		equal(t, "lists", summary(), []string{"1 3 [a c d] 21000", "2 1 [a b d] 10000"})
		equal(t, "events", []int{b.count("segment-list"), b.count("delay")}, []int{2, 2})
		a.quiet() // the anomaly is the head-end's to act on
		equal(t, "bandwidth on the second list", b.ted.View().Links[b.port("a", "b").Index].Reserved, 60*units.Mbit)
		contains(t, b.Reoptimize(t.Context(), "split"), "several segment lists")

		r.Lists[0].Measured, r.Lists[1].Measured, r.Lists[1].ERO = pm.Report{}, pm.Report{}, r.Lists[0].ERO
		a.report(r)
		equal(t, "lists after one has moved", summary(), []string{"1 3 [a c d] 21000", "2 1 [a c d]"})

		lsp := b.topology.LSPs[0]
		lsp.Measure = pm.Config{}
		start(func() error { return b.Update(t.Context(), lsp) })
		equal(t, "the lists of an update", a.update().Lists, r.Lists)

		r.Lists[1].ID = 1
		a.report(r)
		a.refusedWith(pcep.ErrConflictingPathID)
	})
}

func TestWhatThePeerCannotTakeIsRefused(t *testing.T) {
	const protected = "lsps: [{name: split, from: a, to: d, protection: {group: 1}}]"
	for _, tt := range []struct {
		lsps      string
		multipath *pcep.MultipathCapability
		want      string
	}{
		{split, nil, "the LSP has 2 segment lists, and the session with a has no MULTIPATH-CAP"},
		{split, &pcep.MultipathCapability{Paths: 1}, "the LSP has 2 segment lists, and a takes 1"},
		{split, &pcep.MultipathCapability{Paths: 2}, "the LSP's segment lists differ in weight, and a takes no weights"},
		{protected, nil, "the session with a has no path protection association (RFC 8745)"},
	} {
		run(t, diamond+tt.lsps, func(_ *testing.T, b *bench) {
			open := capable()
			open.Multipath = tt.multipath
			b.connect("a", open).quiet()
			b.saw("no-path", "split {"+tt.want+"}")
		})
	}
}
