package ted

import (
	"slices"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

func triangle(t *testing.T) *topologies.Topology {
	topology, err := topologies.Parse("test.yaml", []byte(`
nodes: {a: , b: , c: }
links: [{ends: [a, b], delay: 5ms, rate: 8Mbit, utilization: 25%}, {ends: [b, c]}, {ends: [a, c]}]
pce: {probing: {damping: 75%}}`))
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

func TestLearningIsDamped(t *testing.T) {
	const ms = time.Millisecond
	topology := triangle(t)
	db, port := New(topology, ""), topology.Links[0].Ends[0]
	first := db.View()
	for _, tt := range []struct {
		name        string
		measured    pm.LinkInterval
		delay       time.Duration
		loss        units.Ratio
		utilization units.Ratio
		sound       bool
	}{
		{"the first replaces the topology's", pm.LinkInterval{Status: pm.Active, Avg: 4 * ms, HasRate: true}, 4 * ms, 0, 0.25, true},
		{"no probe came back", pm.LinkInterval{Status: pm.Failed}, 4 * ms, 0, 0.25, false},
		{"a later one counts for a quarter", pm.LinkInterval{Status: pm.Active, Avg: 8 * ms, Rate: 4 * units.Mbit, HasRate: true}, 5 * ms, 0, 0.375, true},
		{"nothing was measured", pm.LinkInterval{Status: pm.Errored}, 5 * ms, 0, 0.375, true},
		{"loss", pm.LinkInterval{Status: pm.Active, Avg: 5 * ms, Loss: 0.5}, 5 * ms, 0.125, 0.375, false},
	} {
		db.Learn(port, tt.measured)
		v := db.View()
		if got := v.Links[port.Index]; got.Delay != tt.delay || got.Loss != tt.loss || got.Utilization != tt.utilization || v.Sound(port) != tt.sound {
			t.Errorf("%s: got %+v", tt.name, got)
		}
	}
	<-first.Stale()
	if got := first.Links[port.Index].Delay; got != 5*ms {
		t.Errorf("an earlier view changed to %v", got)
	}
}

func TestResolveFollowsTheIGP(t *testing.T) {
	topology := triangle(t)
	db, a, c := New(topology, ""), topology.Nodes[0], topology.Nodes[2]
	ab, bc, ac := topology.Links[0].Ends[0], topology.Links[1].Ends[0], topology.Links[2].Ends[0]
	check := func(segment te.Segment, want ...*topologies.Port) {
		t.Helper()
		if got := db.View().Resolve(a, []te.Segment{segment}); !slices.Equal(got, want) {
			t.Errorf("%+v leads through %d ports, want %d", segment, len(got), len(want))
		}
	}
	check(c.Segment(te.SRMPLS), ac)
	check(bc.Segment(te.SRv6), ab, bc)
	check(te.Segment{Label: 99})
	db.SetUp(ac.Link, false)
	check(c.Segment(te.SRMPLS), ab, bc)
}

func TestAbsurdReservationLeavesOthersAlone(t *testing.T) {
	topology := triangle(t)
	db, path := New(topology, ""), topology.Links[0].Ends[:1]
	db.Reserve(Reservation{}, Reservation{path, 1000})
	db.Reserve(Reservation{}, Reservation{path, 3e38})
	db.Reserve(Reservation{path, 3e38}, Reservation{})
	if got := db.View().Links[0].Reserved; got != 1000 {
		t.Errorf("%v is reserved, want 8kbit", got)
	}
}
