package status

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func TestTables(t *testing.T) {
	topology, err := topologies.Parse("pair.yaml", []byte("nodes: {a: , b: }\nlinks: [{ends: [a, b]}]"))
	if err != nil {
		t.Fatal(err)
	}
	gold := pce.LSPStatus{
		Name: "gold", Dataplane: te.SRv6, State: events.LSPUp, Path: []string{"a", "b"},
		Delay:     []events.Delay{{Mode: pm.OneWay, Status: pm.Active, Avg: new(events.Microseconds(10504)), MaxAnomaly: true}},
		Loss:      &events.Loss{Status: pm.Active, Tx: new(events.Percent(100)), Rx: new(events.Percent(0.123456))},
		Bandwidth: &events.Bandwidth{Samples: []events.BytesPerSecond{1, 126543}},
	}
	for name, c := range map[string]struct {
		pces     map[string]pce.Status
		pccs     map[string]pcc.Status
		observed map[string]pce.Status
		late     uint64
		want     string
	}{
		"an embedded PCE": {
			pces: map[string]pce.Status{"pce": {
				Overwhelmed: true,
				Sessions:    []pce.SessionStatus{{Peer: "192.0.2.1", Overwhelmed: true}, {Peer: "a", LSPs: 2, Counters: pce.Counters{Reports: 9}}},
				LSPs:        []pce.LSPStatus{gold, {Name: "\x1b[2J", Dataplane: te.SRv6, State: events.LSPDown}},
			}},
			want: `pce is overwhelmed, so measurements may be old

PEER       PCE  SESSION          LSPS  REPORTS
a          pce  up               2     9
b          pce  down             0     -
192.0.2.1  pce  up, overwhelmed  0     0

LSP        DATAPLANE  STATE  PATH  DELAY            LOSS               BANDWIDTH  LIVENESS  FLAGS
gold       srv6       up     a>b   10.50ms one-way  100%, 0.123% back  1.01Mbit   -         delay anomaly
"\x1b[2J"  srv6       down   -     -                -                  -          -         -
`,
		},
		"the wire's view": {
			pccs: map[string]pcc.Status{},
			observed: map[string]pce.Status{"pce": {
				Sessions: []pce.SessionStatus{{Peer: "b", LSPs: 1}},
				LSPs:     []pce.LSPStatus{{Name: "red", Peer: "b", State: events.LSPActive, Path: []string{"b", "a"}}},
			}},
			want: `
PEER  PCE  SESSION  LSPS  REPORTS
b     pce  up       1     -

LSP  DATAPLANE  STATE   PATH  DELAY  LOSS  BANDWIDTH  LIVENESS  FLAGS
red  sr-mpls    active  b>a   -      -     -          -         -
`,
		},
		"another's PCE": {
			pccs: map[string]pcc.Status{"a": {
				Connected: true,
				LSPs:      []pcc.LSPStatus{{Name: "gold", Dataplane: te.SRv6, State: events.LSPUp, Latest: pm.Report{Liveness: pm.LivenessDown}}},
			}},
			late: 3,
			want: `3 of 100 probes have left late: while the machine is busy, delays read high

PEER  PCE  SESSION  LSPS  REPORTS
a     pce  up       1     -

LSP   DATAPLANE  STATE  PATH  DELAY  LOSS  BANDWIDTH  LIVENESS  FLAGS
gold  srv6       up     -     -      -     -          down      -
`,
		},
	} {
		now := New(topology, scenarios.Status{PCEs: c.pces, PCCs: c.pccs, Observed: c.observed})
		now.Lab, now.T, now.Probes = "pair", 61.5, &Probes{Sent: 100, Late: c.late}
		var got strings.Builder
		if err := now.Print(&got); err != nil || got.String() != "lab pair, up for 1m1s\n"+c.want {
			t.Errorf("%s: %v\n%s", name, err, &got)
		}
	}
}

func TestAnLSPThatSeveralPCEsKnowIsShownOnce(t *testing.T) {
	topology, err := topologies.Parse("t.yaml", []byte("nodes: {a}\nlinks:\npces: {one, two, three}"))
	if err != nil {
		t.Fatal(err)
	}
	view := func(delegated bool) pce.Status {
		return pce.Status{Sessions: []pce.SessionStatus{{Peer: "a"}}, LSPs: []pce.LSPStatus{{Name: "gold", Peer: "a", Delegated: delegated}}}
	}
	got := New(topology, scenarios.Status{
		PCEs: map[string]pce.Status{"one": view(false), "two": view(true)},
		PCCs: map[string]pcc.Status{"a": {Connected: true, Sessions: []string{"one", "two"}, LSPs: []pcc.LSPStatus{{Name: "gold"}}}},
	})
	if len(got.LSPs) != 1 || got.LSPs[0].DelegatedTo != "two" {
		t.Errorf("the LSPs are %+v", got.LSPs)
	}
	var sessions []string
	for _, s := range got.Sessions {
		sessions = append(sessions, fmt.Sprint(s.PCE, " ", s.State, " ", s.AtPCC != nil))
	}
	if want := []string{"one up true", "two up false", "three down false"}; !slices.Equal(sessions, want) {
		t.Errorf("the sessions are %q, want %q", sessions, want)
	}
}

func TestPoliciesAndSegmentListsArePrinted(t *testing.T) {
	var out strings.Builder
	err := Status{LSPs: []LSP{{DelegatedTo: "two", LSPStatus: pce.LSPStatus{
		Name: "split", Peer: "a", State: events.LSPActive, Color: 7, Preference: new(te.Preference(200)), BindingSID: "4321",
		Lists: []pce.ListStatus{{PathID: 2, Weight: 3, State: events.LSPDown, Path: []string{"a", "b"}}},
	}}}}.Print(&out)
	got := strings.Join(strings.Fields(out.String()), " ")
	for _, want := range []string{"delegated to two list 2, weight 3 sr-mpls down a>b", "BINDING SID split a 7 200 4321"} {
		if err != nil || !strings.Contains(got, want) {
			t.Errorf("%q is not in\n%s%v", want, &out, err)
		}
	}
}
