package packets

import (
	"slices"
	"testing"
)

func TestMisshared(t *testing.T) {
	viaB, viaC := []string{"a", "b", "d"}, []string{"a", "c", "d"}
	flows := func(count int, f Fate) []Fate { return slices.Repeat([]Fate{f}, count) }
	split := func(b, c int) []Fate {
		return append(flows(b, Fate{Path: viaB, Arrived: true}), flows(c, Fate{Path: viaC, Arrived: true})...)
	}
	trace := Trace{InLSP: true, Shares: Shares{{viaB, 3}, {viaC, 1}}}
	for _, tt := range []struct {
		fates []Fate
		want  string
	}{
		{split(750, 250), ""},
		{split(690, 310), ""},
		{split(667, 333), "of 1000 flows, 667 took [a, b, d] and 333 took [a, c, d]"},
		{split(1000, 0), "of 1000 flows, 1000 took [a, b, d] and 0 took [a, c, d]"},
		{append(split(750, 249), Fate{Path: viaC[:2]}), "1 of 1000 flows were not; of the first, the packets were lost after [a, c]"},
		{
			append(split(750, 249), Fate{Path: []string{"a", "d"}, Arrived: true}),
			"1 of 1000 flows were not; of the first, the packets were delivered along [a, d]",
		},
		{
			append(split(750, 249), Fate{Path: viaC, Arrived: true, Plain: true}),
			"1 of 1000 flows were not; of the first, the packets went along [a, c, d] as plain IP, outside any LSP",
		},
	} {
		if got := trace.misshared(tt.fates); got != tt.want {
			t.Errorf("got %q, want %q", got, tt.want)
		}
	}
}
