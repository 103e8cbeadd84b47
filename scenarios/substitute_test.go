package scenarios

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

var (
	told       = &topologies.Program{Kind: topologies.Exec, Args: []string{"speaker", "--ted={topology}"}}
	untold     = &topologies.Program{Kind: topologies.Exec, Args: []string{"speaker"}}
	addressed  = &topologies.Program{Kind: topologies.Exec, Args: []string{"speaker", "{topology}", "{pce}", "{router-id}"}}
	controlled = &topologies.Program{Kind: topologies.Exec, Args: []string{"speaker"}, Control: []string{"adapter"}}
)

func with(t *testing.T, name string, programs Substitutes) (*Scenario, error) {
	t.Helper()
	s, err := LoadShipped(name)
	if err != nil {
		t.Fatal(err)
	}
	return s.With(programs)
}

func TestWhatASubstituteCannotBeTold(t *testing.T) {
	for _, tt := range []struct {
		scenario string
		programs Substitutes
		want     string // empty if it applies
	}{
		{"use-case-2", Substitutes{PCE: told}, ""},
		{"use-case-2", Substitutes{PCE: untold}, "it sets reroute, which the PCE cannot be told without {topology}"},
		{"use-case-2", Substitutes{PCC: untold}, ""},
		{"changes", Substitutes{PCE: told}, "without a control command (create, on line 7)"},
		{"changes", Substitutes{PCE: controlled}, ""},
		{"path-change", Substitutes{PCC: told}, `it updates LSP "mpls-te", and the PCC of a has no control command`},
		{"domains", Substitutes{PCE: controlled}, "a PCE for each of 3 domains"},
		{"utilization", Substitutes{PCE: controlled}, "measurements of links"},
		{"slo", Substitutes{PCE: told}, "only an embedded speaker tells that"},
		{"slo", Substitutes{PCC: told}, ""},
		{"use-case-3", Substitutes{PCE: told}, "the NMS can ask only the embedded PCE"},
		{"use-case-1", Substitutes{PCC: controlled}, "local"},
		{"ipv6-sessions", Substitutes{PCE: told}, "without {pce}"},
		{"ipv6-sessions", Substitutes{PCC: addressed}, "has {router-id} but not {source}"},
		{"redundant-pces", Substitutes{PCE: controlled}, "a step cannot speak for it (return"},
		{"redundant-pces", Substitutes{PCC: controlled}, "a step cannot speak for it (delegate"},
		{"repro-unknown-lsp", Substitutes{PCE: controlled}, "a step cannot speak for it (send"},
	} {
		_, err := with(t, tt.scenario, tt.programs)
		wantNotApplicable(t, tt.scenario, err, tt.want)
	}
}

func TestOnlyHeadEndsAreReplaced(t *testing.T) {
	s, err := with(t, "overwhelm", Substitutes{PCC: told})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []bool{true, true, false, false} {
		if node := s.Topology.Nodes[i]; node.Program.Substitute != want || (node.Program.Kind == topologies.Exec) != want {
			t.Errorf("%s has %+v", node.Name, node.Program)
		}
	}
}

func TestWhatASubstituteHasNotAnnounced(t *testing.T) {
	for _, tt := range []struct {
		scenario string
		change   func(*pcep.Open)
		want     string // empty if it applies
	}{
		{"delay", func(*pcep.Open) {}, ""},
		{"delay", func(o *pcep.Open) { o.Measure.Loss, o.Keepalive = 0, time.Minute }, ""},
		{"delay", func(o *pcep.Open) { o.Measure.Delay = pm.OneWay }, "two-way delay measurement"},
		{"forwarding", func(o *pcep.Open) { o.Dataplanes = []te.Dataplane{te.SRMPLS} }, `srv6, which LSP "srv6" needs`},
		{"initiation", func(o *pcep.Open) { o.Initiate = false }, "PCE-initiated LSPs"},
		{"delegation", func(o *pcep.Open) { o.Update = false }, "delegation"},
		{"tree", func(o *pcep.Open) { o.P2MP = false }, "point-to-multipoint"},
		{"keepalives", func(o *pcep.Open) { o.Keepalive = time.Minute }, "it needs a keepalive of 30s"},
		{"capabilities", func(*pcep.Open) {}, "a measurement that the scenario turns off"},
		{"capability-errors-pce", func(o *pcep.Open) { o.Measure = pm.Capabilities{} }, "delay measurement"},
	} {
		s, err := with(t, tt.scenario, Substitutes{PCE: told})
		if err != nil {
			t.Fatal(err)
		}
		open := &pcep.Open{
			Keepalive: 30 * time.Second, DeadTimer: 2 * time.Minute, Stateful: true, Update: true, Initiate: true, P2MP: true,
			Dataplanes: []te.Dataplane{te.SRMPLS, te.SRv6, te.MPLSTE}, Measure: pm.AllCapabilities(),
		}
		tt.change(open)
		err = s.needs.Announced(s.needs.Roster.Substitutes()[0], open)
		wantNotApplicable(t, tt.scenario, err, tt.want)
	}
}

// substituted returns a scenario of two nodes, with more keys for its topology.
func substituted(t *testing.T, keys string, programs Substitutes) (*Scenario, error) {
	t.Helper()
	if !strings.Contains(keys, "nodes:") {
		keys += ", nodes: {a, b}"
	}
	s, err := Parse("s.yaml", []byte("steps: [expect: {event: session, at: a}]\ntopology: {links: [{ends: [a, b]}], "+keys+"}"))
	if err != nil {
		t.Fatal(err)
	}
	return s.With(programs)
}

func wantNotApplicable(t *testing.T, what string, err error, want string) {
	t.Helper()
	if want == "" && err != nil || want != "" && (!errors.Is(err, ErrNotApplicable) || !strings.Contains(err.Error(), want)) {
		t.Errorf("%s: got %v, want %q", what, err, want)
	}
}

func TestWhatASubstituteCannotBeToldOfItsSessions(t *testing.T) {
	outside := &topologies.Program{Kind: topologies.Outside, Address: netip.MustParseAddrPort("192.0.2.1:4189")}
	for _, tt := range []struct {
		keys     string
		programs Substitutes
		want     string
	}{
		{"pces: {one, two}", Substitutes{PCE: addressed}, ""},
		{"pces: {one, two}", Substitutes{PCE: outside}, "it needs 2 PCEs"},
		{"pces: {one, two}", Substitutes{PCC: addressed}, "without {pces}"},
		{"sessions: ipv6", Substitutes{PCE: outside}, ""},
		{"nodes: {a: {state-timeout: 1m}, b}", Substitutes{PCC: untold}, "it sets state-timeout"},
		{"pce: {sid-form: index}", Substitutes{PCE: untold}, "it sets sid-form"},
		{"pce: {policy-encodings: [cisco]}", Substitutes{PCC: untold}, "older policy encoding"},
	} {
		_, err := substituted(t, tt.keys, tt.programs)
		wantNotApplicable(t, tt.keys, err, tt.want)
	}
}

func TestWhichExtensionsASubstituteMustAnnounce(t *testing.T) {
	pce, pcc := Substitutes{PCE: told}, Substitutes{PCC: told}
	listing := func(types ...pcep.AssociationType) pcep.Open { return pcep.Open{AssociationTypes: types} }
	const x, lists = "lsps: [{name: x, from: a, to: b, ", "paths: [{path: [b]}, {path: [b]}]}]"
	for _, tt := range []struct {
		keys     string
		programs Substitutes
		open     pcep.Open
		want     string
	}{
		{x + "color: 1}]", pcc, pcep.Open{}, "SR Policy or colors"},
		{x + "color: 1}]", pcc, pcep.Open{Color: true}, ""},
		{x + "color: 1, preference: 5}]", pcc, pcep.Open{Color: true}, "the SR Policy association"},
		{x + "color: 1, preference: 5}]", pce, listing(pcep.SRPolicyAssociation), ""},
		{x + "color: 1}], pce: {open: {omit: [sr-policy, color]}}", pce, pcep.Open{}, ""},
		{"pce: {open: {omit: [color]}}", pce, pcep.Open{Color: true}, "the scenario's key open leaves out"},
		{"pce: {open: {setup-types: [srv6]}}", pce, pcep.Open{}, "the scenario's key open leaves out"},
		{x + lists, pcc, pcep.Open{Multipath: &pcep.MultipathCapability{Paths: 1, Weight: true}}, "2 weighted segment lists"},
		{x + lists, pcc, pcep.Open{Multipath: &pcep.MultipathCapability{Paths: 2, Weight: true}}, ""},
		{x + "disjoint: {group: 1}}]", pce, pcep.Open{}, "association type 2"},
		{x + "disjoint: {group: 1}}]", pcc, pcep.Open{}, ""},
		{x + "protection: {group: 1}}]", pcc, listing(pcep.Disjoint), "association type 1"},
		{x + "bidirectional: {group: 1}}]", pcc, listing(pcep.SRBidirectional), ""},
		{"pce: {nai: only}", pcc, pcep.Open{}, "segments without a SID"},
	} {
		s, err := substituted(t, tt.keys, tt.programs)
		if err != nil {
			t.Fatal(err)
		}
		open := tt.open
		open.Stateful, open.Initiate, open.Dataplanes = true, true, []te.Dataplane{te.SRMPLS}
		wantNotApplicable(t, tt.keys, s.needs.Announced(s.needs.Roster.Substitutes()[0], &open), tt.want)
	}
}

func TestAHeadEndMayIgnoreABindingSID(t *testing.T) {
	s, err := substituted(t, "lsps: [{name: x, from: a, to: b, binding-sid: 99}]", Substitutes{PCC: told})
	if err != nil {
		t.Fatal(err)
	}
	for binding, want := range map[events.SID]string{"": "without a binding SID", "99": "", "98": ""} {
		report := events.Event{Peer: "a", LSP: "x", Body: events.LSP{State: events.LSPUp, BindingSID: binding}}
		wantNotApplicable(t, string(binding), s.needs.Excuse([]events.Event{report}), want)
		earlier := events.Event{Peer: "a", LSP: "x", Body: events.LSP{State: events.LSPUp}}
		report.Body = events.LSP{State: events.LSPUp, BindingSID: binding, Minor: true}
		wantNotApplicable(t, "later "+string(binding), s.needs.Excuse([]events.Event{earlier, report}), want)
	}
}
