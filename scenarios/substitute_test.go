package scenarios

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

var (
	told       = &topologies.Program{Kind: topologies.Exec, Args: []string{"speaker", "--ted={topology}"}}
	untold     = &topologies.Program{Kind: topologies.Exec, Args: []string{"speaker"}}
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
		{"repro-unknown-lsp", Substitutes{PCE: controlled}, "a step cannot speak for it (send"},
	} {
		_, err := with(t, tt.scenario, tt.programs)
		if tt.want == "" && err != nil || tt.want != "" && (!errors.Is(err, ErrNotApplicable) || !strings.Contains(err.Error(), tt.want)) {
			t.Errorf("%s: got %v, want %q", tt.scenario, err, tt.want)
		}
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
		if tt.want == "" && err != nil || tt.want != "" && (!errors.Is(err, ErrNotApplicable) || !strings.Contains(err.Error(), tt.want)) {
			t.Errorf("%s: got %v, want %q", tt.scenario, err, tt.want)
		}
	}
}
