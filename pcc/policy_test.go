package pcc

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

const twoCandidates = `lsps:
- {name: spare, from: a, to: d, initiator: pcc, path: [c, d], color: 7, preference: 100, measure: {liveness: {}}}
- {name: gold, from: a, to: d, initiator: pcc, path: [b, d], color: 7, preference: 200, binding-sid: 4321, measure: {liveness: {}}}`

// candidate is a path of a's policy of color 7 to d.
func (r *rig) candidate(preference te.Preference, discriminator uint32) srpolicy.CandidatePath {
	return srpolicy.CandidatePath{
		Color: 7, Preference: preference, Headend: r.nodeNamed("a").RouterID, Endpoint: r.nodeNamed("d").RouterID,
		ID: pcep.CandidatePathID{Origin: pcep.OriginPCEP, Originator: netip.MustParseAddr("198.18.0.1"), Discriminator: discriminator},
	}
}

func inPolicy(path srpolicy.CandidatePath, in srpolicy.Encodings) func(*pcep.Initiation) {
	return func(n *pcep.Initiation) { srpolicy.Write(path, in, &n.LSP, &n.Attributes) }
}

func withBinding(label te.Label) func(*pcep.Initiation) {
	return func(n *pcep.Initiation) { n.LSP.Bindings = []pcep.Binding{{SID: te.SID{Label: label}}} }
}

func (r *rig) along(path string) func(*pcep.Initiation) {
	return func(n *pcep.Initiation) { n.ERO = pinned(te.SRMPLS, r.ports(path)) }
}

func TestTheBestValidCandidatePathForwardsUnderOneBindingSID(t *testing.T) {
	run(t, steered.with(twoCandidates), func(r *rig) {
		const spare, gold = "acd bsid=4321 D", "abd bsid=4321 D"
		r.expect(r.accept(), "spare up "+spare+" S +liveness", "gold active "+gold+" S +liveness", "end")
		r.expectSteerings("4321 abd*1")

		r.expect(r.fail("b"), "gold down "+gold+" +liveness", "spare active "+spare+" +liveness")
		r.expectSteerings("4321 acd*1")
		r.equal("meters", len(r.running()), 2)
		r.expect(r.fail("d"), "spare down "+spare+" +liveness")
		r.expectSteerings("4321")
		r.expect(r.fail(""), "spare up "+spare+" +liveness", "gold active "+gold+" +liveness")

		r.running()[1].report(down)
		r.expect(r.received(), "gold active "+gold+" +liveness liveness=down", "gold down "+gold+" +liveness", "spare active "+spare+" +liveness")
		r.expectSteerings("4321 acd*1")
		r.running()[1].report(up)
		r.expectSteerings("4321 abd*1")
		r.received()

		r.check(r.client.Delete(r.Context(), "gold"))
		r.expect(r.received(), "gold down abd D R", "spare active "+spare+" +liveness")
		r.expectSteerings("4321 acd*1")
		r.check(r.client.Delete(r.Context(), "spare"))
		r.expectSteerings()
	})
}

func TestCandidatePathsAreRankedAsRFC9256Says(t *testing.T) {
	low, high := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	path := func(preference te.Preference, id pcep.CandidatePathID) *lsp {
		return &lsp{parameters: parameters{candidate: srpolicy.CandidatePath{Color: 7, Preference: preference, ID: id}}}
	}
	ranked := []*lsp{
		path(101, pcep.CandidatePathID{Origin: 10, ASN: 2, Originator: high}),
		path(100, pcep.CandidatePathID{Origin: 30, ASN: 2, Originator: high}),
		path(100, pcep.CandidatePathID{Origin: 10, ASN: 1, Originator: high}),
		path(100, pcep.CandidatePathID{Origin: 10, ASN: 2, Originator: low, Discriminator: 1}),
		path(100, pcep.CandidatePathID{Origin: 10, ASN: 2, Originator: high, Discriminator: 3}),
		path(100, pcep.CandidatePathID{Origin: 10, ASN: 2, Originator: high, Discriminator: 2}),
	}
	for i := 1; i < len(ranked); i++ {
		if compareCandidates(ranked[i-1], ranked[i]) >= 0 {
			t.Errorf("%+v does not beat %+v", ranked[i-1].candidate, ranked[i].candidate)
		}
	}
}

func TestAPCEChangesThePreferenceAndNothingElseOfAPolicy(t *testing.T) {
	connected(t, steered, func(r *rig) {
		associated := topofile.AssociationEncoding
		change := func(edit func(*srpolicy.CandidatePath), in srpolicy.Encodings) []pcep.Message {
			path := r.candidate(200, 1)
			edit(&path)
			return r.update("abd", pm.Config{}, func(u *pcep.Update) { srpolicy.Write(path, in, &u.LSP, &u.Attributes) })
		}
		r.expect(r.initiate("gold", pm.Config{}, inPolicy(r.candidate(200, 1), associated)), "gold active abd bsid=900 C D srp[1]")
		r.expect(r.initiate("spare", pm.Config{}, inPolicy(r.candidate(100, 2), associated), r.along("acd")), "spare up acd bsid=900 C D srp[2]")
		r.expect(r.update("abd", pm.Config{}), "gold active abd bsid=900 C D srp[3]")

		refused := func(code, srp string) []string {
			return []string{"error " + code + " " + srp, "gold active abd bsid=900 C D " + srp + " code4"}
		}
		r.expect(change(func(p *srpolicy.CandidatePath) { p.Color = 8 }, associated), refused("26/20", "srp[4]")...)
		r.expect(change(func(p *srpolicy.CandidatePath) { p.ID.Discriminator = 9 }, associated), refused("26/21", "srp[5]")...)
		r.expect(change(func(p *srpolicy.CandidatePath) { p.Color = 8 }, topofile.ColorTLVEncoding), refused("19/31", "srp[6]")...)
		r.expect(change(func(p *srpolicy.CandidatePath) { p.Preference = 50 }, associated),
			"gold up abd bsid=900 C D srp[7]", "spare active acd bsid=900 C D")
		r.expectSteerings("900 acd*1")
	})
}

func TestRefusedCandidatePaths(t *testing.T) {
	for want, change := range map[string]func(*rig, *pcep.Initiation){
		"26/21: the identifier of another": func(_ *rig, n *pcep.Initiation) { n.Associations[0].Policy.CandidatePath.Discriminator = 1 },
		"26/20: another head-end":          func(r *rig, n *pcep.Initiation) { n.Associations[0].Source = r.nodeNamed("b").RouterID },
		"26/20: an Association ID of 2":    func(_ *rig, n *pcep.Initiation) { n.Associations[0].ID = 2 },
		"26/20: color 0":                   func(_ *rig, n *pcep.Initiation) { n.Associations[0].Policy.Color = 0 },
		"6/21: no candidate path TLV":      func(_ *rig, n *pcep.Initiation) { n.Associations[0].Policy.CandidatePath = nil },
		"26/7: two policies":               func(_ *rig, n *pcep.Initiation) { n.Associations = append(n.Associations, n.Associations[0]) },
		"19/31: a COLOR TLV of 0":          func(_ *rig, n *pcep.Initiation) { n.Associations, n.LSP.Color = nil, new(te.Color(0)) },
		"32/1: a node SID":                 func(_ *rig, n *pcep.Initiation) { withBinding(16002)(n) },
		"32/2: the binding SID of another": func(_ *rig, n *pcep.Initiation) { withBinding(4000)(n) },
		"32/3: an empty TLV for SRv6":      func(_ *rig, n *pcep.Initiation) { n.LSP.Bindings = []pcep.Binding{{Type: pcep.BindingSRv6}} },
		"32/4: the removal of what is not there": func(_ *rig, n *pcep.Initiation) {
			n.LSP.Bindings = []pcep.Binding{{SID: te.SID{Label: 4001}, Remove: true}}
		},
		"32/5: one label in two types": func(_ *rig, n *pcep.Initiation) {
			n.LSP.Bindings = []pcep.Binding{{SID: te.SID{Label: 4001}}, {SID: te.SID{Label: 4001}, Type: pcep.BindingLabelStackEntry}}
		},
	} {
		t.Run(want, func(t *testing.T) {
			connected(t, steered, func(r *rig) {
				r.initiate("gold", pm.Config{}, inPolicy(r.candidate(200, 1), topofile.AssociationEncoding))
				r.initiate("plain", pm.Config{}, withBinding(4000))
				code, _, _ := strings.Cut(want, ":")
				second := inPolicy(r.candidate(100, 2), topofile.AssociationEncoding)
				if code == "32/4" { // only a PCUpd has the R flag
					var n pcep.Initiation
					change(r, &n)
					r.expect(r.update("", pm.Config{}, func(u *pcep.Update) { u.LSP.Bindings = n.LSP.Bindings })[:1], "error 32/4 srp[3]")
				} else {
					r.expect(r.initiate("second", pm.Config{}, second, func(n *pcep.Initiation) { change(r, n) }), "error "+code+" srp[3]")
				}
				r.expectSteerings("4000 abd*1", "900 abd*1")
			})
		})
	}
}

func TestABindingSIDIsChosenChangedAndWithdrawn(t *testing.T) {
	connected(t, steered, func(r *rig) {
		bind := func(tlvs ...pcep.Binding) []pcep.Message {
			return r.update("abd", pm.Config{}, func(u *pcep.Update) { u.LSP.Bindings = tlvs })
		}
		given := te.SID{Label: 4321}
		r.expect(r.initiate("gold", pm.Config{}, withBinding(0)), "gold up abd bsid=900 C D srp[1]")
		r.expect(bind(), "gold up abd bsid=900 C D srp[2]")
		r.expect(bind(pcep.Binding{SID: given}), "gold up abd -bsid=900 bsid=4321 C D srp[3]")
		r.expect(bind(pcep.Binding{SID: te.SID{Label: 16001}}), "error 32/1 srp[4]", "gold up abd bsid=4321 C D srp[4] code4")
		r.expect(r.fail("b"))
		r.expectSteerings("4321 abd*1")
		r.expect(bind(pcep.Binding{SID: given, Remove: true}), "gold up abd -bsid=4321 C D srp[5]")
		r.expectSteerings()
	})
}

func TestADataPlaneThatCannotSteerRefusesBindingSIDsAndLists(t *testing.T) {
	connected(t, setup{open: modern}, func(r *rig) {
		r.equal("MULTIPATH-CAP", r.pce.Peer().Multipath == nil, true)
		r.expect(r.initiate("given", pm.Config{}, withBinding(4321)), "error 32/2 srp[1]")
		r.expect(r.initiate("chosen", pm.Config{}, withBinding(0)), "error 32/3 srp[2]")
		r.expect(r.initiate("split", pm.Config{}, func(n *pcep.Initiation) { n.Lists = r.lists("abd", "acd") }), "error 4/1 srp[3]")
	})
}

func TestAPolicyIsReportedInTheEncodingThatThePCEKnows(t *testing.T) {
	const all = topofile.AssociationEncoding | topofile.ColorTLVEncoding | topofile.CiscoEncoding
	for _, tt := range []struct {
		name       string
		node       string
		open       func(*pcep.Open)
		sent, want srpolicy.Encodings
	}{
		{"RFC 9862 excludes the others", "", modern, all, topofile.AssociationEncoding},
		{"RFC 9863", "", func(o *pcep.Open) { o.Color = true }, topofile.ColorTLVEncoding, topofile.ColorTLVEncoding},
		{"nothing announced", "", nil, topofile.CiscoEncoding, topofile.CiscoEncoding},
		{"no COLOR TLV unless announced", "", nil, all, topofile.AssociationEncoding | topofile.CiscoEncoding},
		{"Juniper's", "", func(o *pcep.Open) { o.AssociationTypes = []pcep.AssociationType{pcep.JuniperPolicyAssociation} },
			topofile.JuniperEncoding, topofile.JuniperEncoding},
		{"a key", "policy-encodings: [cisco]", modern, topofile.AssociationEncoding, topofile.CiscoEncoding},
	} {
		t.Run(tt.name, func(t *testing.T) {
			connected(t, setup{steers: true, node: tt.node, open: tt.open}, func(r *rig) {
				report := firstReport(r.initiate("gold", pm.Config{}, inPolicy(r.candidate(100, 1), tt.sent), withBinding(4321)))
				path, in, _ := srpolicy.Read(&report.LSP, &report.Attributes)
				r.equal("encodings", in, tt.want)
				r.equal("color", path.Color, te.Color(7))
				r.equal("binding SID", srpolicy.BindingAfter(te.SID{}, report.LSP.Bindings), te.SID{Label: 4321})
				r.equal("TLV 65505", report.LSP.Bindings[len(report.LSP.Bindings)-1].Early, tt.want&topofile.CiscoEncoding != 0)
			})
		})
	}
}

func TestKeysLimitTheOpenAndWhatIsAccepted(t *testing.T) {
	connected(t, steered, func(r *rig) {
		open := r.pce.Peer()
		r.equal("flags", []bool{open.EarlySR, open.ResolvesNAI, open.Color, open.SRPolicy.Stateless}, []bool{true, true, true, true})
		r.equal("association types", open.AssociationTypes, []pcep.AssociationType{1, 2, 5, 6, 8})
		r.equal("MULTIPATH-CAP", *open.Multipath, pcep.MultipathCapability{Paths: 8, Weight: true})
	})
	limited := steered
	limited.node = "open: {setup-types: [sr-mpls], omit: [early-sr, sr-policy, color, multipath]}"
	connected(t, limited, func(r *rig) {
		open := r.pce.Peer()
		r.equal("flags", []bool{open.EarlySR, open.Color, open.SRPolicy != nil, open.Multipath != nil}, []bool{false, false, false, false})
		r.expect(r.initiate("gold", pm.Config{}, inPolicy(r.candidate(100, 1), topofile.AssociationEncoding)), "error 26/1 srp[1]")
		r.expect(r.initiate("rsvp", pm.Config{}, func(n *pcep.Initiation) { n.Dataplane, n.ERO = te.MPLSTE, pinned(te.MPLSTE, r.ports("abd")) }),
			"error 21/1 srp[2]")
	})
}

func TestWithoutEndPointsAPolicysEndpointIsTheTail(t *testing.T) {
	connected(t, steered, func(r *rig) {
		policy := inPolicy(r.candidate(100, 1), topofile.AssociationEncoding)
		bare := func(n *pcep.Initiation) { n.Source, n.Destination = netip.Addr{}, netip.Addr{} }
		r.expect(r.initiate("astray", pm.Config{}, policy, bare, r.along("ac")), "error 24/1 srp[1]")
		r.expect(r.initiate("gold", pm.Config{}, policy, bare), "gold active abd bsid=900 C D srp[2]")

		withdraw := func(u *pcep.Update) { u.LSP.Bindings = []pcep.Binding{{SID: te.SID{Label: 900}, Remove: true}} }
		r.expect(r.update("abd", pm.Config{}, withdraw), "error 32/4 srp[3]", "gold active abd bsid=900 C D srp[3] code4")
	})
}
