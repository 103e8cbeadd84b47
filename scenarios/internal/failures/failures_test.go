package failures

import (
	"errors"
	"slices"
	"testing"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/topologies"
)

func TestALinkWorksOnceNoFailureHoldsIt(t *testing.T) {
	topology, err := topologies.Parse("t.yaml", []byte(
		"{nodes: {a, b, c}, links: [{ends: [a, b], srlg: [7]}, {ends: [b, c]}, {ends: [a, c], srlg: [7, 8]}]}"))
	if err != nil {
		t.Fatal(err)
	}
	node, nodeErr := OfNode(topology, "b")
	srlg, srlgErr := OfSRLG(topology, 7)
	if err := errors.Join(nodeErr, srlgErr); err != nil {
		t.Fatal(err)
	}
	link := OfLink(topology.Links[0])
	up, down, silent, both := State{}, State{NoCarrier: true}, State{Silent: true}, State{true, true}
	var r Record
	for i, step := range []struct {
		cause   Cause
		how     *impair.Failure // nil restores
		want    [3]State
		instead []string
	}{
		{node, new(impair.Carrier), [3]State{down, down, up}, nil},
		{srlg, new(impair.Silent), [3]State{both, down, silent}, nil},
		{link, nil, [3]State{both, down, silent}, []string{"node b", "srlg 7"}},
		{node, nil, [3]State{silent, up, silent}, nil},
		{link, new(impair.Carrier), [3]State{both, up, silent}, nil},
		{srlg, nil, [3]State{down, up, up}, nil},
		{link, new(impair.Silent), [3]State{both, up, up}, nil},
		{link, nil, [3]State{}, nil},
		{link, nil, [3]State{}, nil},
	} {
		var instead []string
		if step.how != nil {
			r.Fail(step.cause, *step.how)
		} else {
			instead = r.Restore(step.cause)
		}
		got := [3]State{r.State(topology.Links[0]), r.State(topology.Links[1]), r.State(topology.Links[2])}
		if got != step.want || !slices.Equal(instead, step.instead) {
			t.Errorf("step %d: got %v and %q, want %v and %q", i, got, instead, step.want, step.instead)
		}
	}
}
