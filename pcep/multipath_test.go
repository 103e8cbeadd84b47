package pcep

import (
	"slices"
	"testing"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

func TestMeasurementsFindTheirList(t *testing.T) {
	const (
		one, two, unnumbered = "2d10000c 00000000 00000001", "2d10000c 00000000 00000002", "2d10000c 00000000 00000000"
		up, down, rro        = "fa100008 00000001", "fa100008 00000002", "08100004"
	)
	upThenDown := []pm.LivenessState{pm.LivenessUp, pm.LivenessDown}
	for _, tt := range []struct {
		name    string
		objects []string
		lists   []pm.LivenessState
		whole   pm.LivenessState
	}{
		{"actual paths in another order", []string{one, hexViaB, two, hexViaC, down, two, rro, up, one, rro}, upThenDown, 0},
		{"between PATH-ATTRIB and RRO", []string{one, hexViaB, two, hexViaC, one, up, rro, two, down, rro}, upThenDown, 0},
		{"path by path", []string{one, hexViaB, up, one, rro, two, hexViaC, down, two, rro}, upThenDown, 0},
		{"after each ERO, with no RRO", []string{one, hexViaB, up, two, hexViaC, down}, upThenDown, 0},
		{"without Path IDs", []string{unnumbered, hexViaB, unnumbered, hexViaC, up, unnumbered, rro, down, unnumbered, rro}, upThenDown, 0},
		{"only the second list", []string{one, hexViaB, two, hexViaC, down, two, rro}, []pm.LivenessState{0, pm.LivenessDown}, 0},
		{"an actual path that is not intended", []string{one, hexViaB, down, two, rro}, []pm.LivenessState{0, pm.LivenessDown}, 0},
		{"the whole LSP", []string{one, hexViaB, two, hexViaC, up}, []pm.LivenessState{0, 0}, pm.LivenessUp},
	} {
		r := mustDecode[*PCRpt](t, draft11, wire(TypePCRpt, append([]string{hexLSP}, tt.objects...)...)).Reports[0]
		var got []pm.LivenessState
		for _, l := range r.Lists {
			got = append(got, l.Measured.Liveness)
		}
		if !slices.Equal(got, tt.lists) || r.Measured.Liveness != tt.whole || r.Unknown != nil {
			t.Errorf("%s: the lists are %v and the LSP %v, want %v and %v", tt.name, got, r.Measured.Liveness, tt.lists, tt.whole)
		}
	}
}

func TestSamplesOfListsAreDividedAmongMessages(t *testing.T) {
	want := map[te.PathID][]units.Rate{1: make([]units.Rate, 40_000), 2: {7}}
	for i := range want[1] {
		want[1][i] = units.Rate(i)
	}
	report := Report{LSP: delegated}
	for id, samples := range want {
		report.Lists = append(report.Lists, SegmentList{ID: id, Measured: pm.Report{Bandwidth: &pm.BandwidthReport{Samples: samples}}})
	}
	got := map[te.PathID][]units.Rate{}
	for data := mustEncode(t, draft11, &PCRpt{[]Report{report}}); len(data) > 0; {
		n := be.Uint16(data[2:])
		for _, l := range mustDecode[*PCRpt](t, draft11, data[:n]).Reports[0].Lists {
			if l.Measured.Bandwidth != nil {
				got[l.ID] = append(got[l.ID], l.Measured.Bandwidth.Samples...)
			}
		}
		data = data[n:]
	}
	if !slices.Equal(got[1], want[1]) || !slices.Equal(got[2], want[2]) {
		t.Errorf("the lists have %d and %d samples, want %d and 1 in their order", len(got[1]), len(got[2]), len(want[1]))
	}
}
