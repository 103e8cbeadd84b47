package packets

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/internal/traffic"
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

func TestACountOfSeveralRoundsIsConfirmed(t *testing.T) {
	viaB, viaC := Fate{Path: []string{"a", "b", "d"}, Arrived: true}, Fate{Path: []string{"a", "c", "d"}, Arrived: true}
	lost := Fate{Path: []string{"a"}}
	divided := func(flow int, most, rest Fate) Fate { return []Fate{most, most, most, rest}[flow%4] }
	trace := Trace{Shares: Shares{{viaB.Path, 3}, {viaC.Path, 1}}, Flows: 1000, Within: 5 * time.Second}
	for name, c := range map[string]struct {
		first, later func(round, flow int) Fate
		passes       bool
	}{
		"a list that comes up late": {
			func(_, flow int) Fate { return divided(flow, viaB, lost) }, func(_, flow int) Fate { return divided(flow, viaB, viaC) }, true,
		},
		"all move to the second list": {
			func(_, flow int) Fate { return divided(flow, viaB, lost) }, func(int, int) Fate { return viaC }, false,
		},
		"the lists work by turns": {
			func(_, flow int) Fate { return divided(flow, viaB, lost) }, func(_, flow int) Fate { return divided(flow, lost, viaC) }, false,
		},
		"a lossy link": {func(int, int) Fate { return lost }, func(round, flow int) Fate {
			if (round+flow)%25 == 0 {
				return lost
			}
			return divided(flow, viaB, viaC)
		}, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			rounds, fateOf := 0, c.first
			fates, err := trace.share(func(flows []traffic.Flow) (fates []Fate, _ error) {
				for _, flow := range flows {
					fates = append(fates, fateOf(rounds, int(flow)))
				}
				rounds, fateOf = rounds+1, c.later
				time.Sleep(time.Second)
				return fates, nil
			})
			if problem := trace.misshared(fates); err != nil || (problem == "") != c.passes {
				t.Errorf("%s: got %q and %v", name, problem, err)
			}
		})
	}
}
