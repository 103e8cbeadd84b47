package lspdb

import (
	"slices"
	"testing"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

func TestNamesakesAreRemovedOneByOne(t *testing.T) {
	topology, err := topologies.Load("diamond")
	if err != nil {
		t.Fatal(err)
	}
	for _, removals := range [][]pcep.PLSPID{{7, 3, 5}, {3, 7, 5}, {5, 3, 7}} {
		db := New(ted.New(topology, ""), pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11), topology.Nodes[0])
		want := []pcep.PLSPID{7, 3, 5}
		for _, id := range want {
			db.Add(&pcep.Report{LSP: pcep.LSP{ID: id, Name: "gold"}})
		}
		for _, id := range removals {
			db.Remove(db.Get(id))
			want = slices.DeleteFunc(want, func(other pcep.PLSPID) bool { return other == id })
			var got []pcep.PLSPID
			for _, l := range db.Named("gold") {
				got = append(got, l.ID)
			}
			if !slices.Equal(got, want) {
				t.Errorf("removing %v: after %d, the name stands for %v, want %v", removals, id, got, want)
			}
		}
	}
}
