package packets

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// The flows go in bursts that add up to 10 Mbit/s.
const (
	burstEvery = 10 * time.Millisecond
	burstSize  = 10
)

// Share is the part of the flows that must take a path.
type Share struct {
	Path   []string
	Weight uint32
}

// Shares are all the paths that flows may take.
type Shares []Share

// part returns the share of the flows that one of the paths should get, from 0 to 1.
func (s Shares) part(i int) float64 {
	var total float64
	for _, share := range s {
		total += float64(share.Weight)
	}
	return float64(s[i].Weight) / total
}

// Unnoticed returns the index of a path that could get none of so many flows and still pass, or -1.
func (s Shares) Unnoticed(flows int) int {
	for i := range s {
		if match.PlausibleShare(0, flows, s.part(i)) {
			return i
		}
	}
	return -1
}

func (s Shares) has(path []string) bool {
	return slices.ContainsFunc(s, func(share Share) bool { return slices.Equal(share.Path, path) })
}

func (s Shares) String() string {
	parts := make([]string, len(s))
	for i, share := range s {
		parts[i] = fmt.Sprintf("%.3g%% along %s", 100*s.part(i), list(share.Path))
	}
	return strings.Join(parts, " and ")
}

// A round sends one packet of each of some flows, and returns their fates in the same order.
type round func([]traffic.Flow) ([]Fate, error)

// share sends rounds until the shares are as expected or the time is over. A round has only the
// unsettled flows, so that a lossy link only takes longer, or all if there are none.
// The flows are always the same, so waiting gives a wrong division no second chance.
func (t Trace) share(send round) ([]Fate, error) {
	fates := make([]Fate, t.Flows)
	all := t.unsettled(fates)
	for start := time.Now(); ; {
		flows := t.unsettled(fates)
		if flows == nil {
			flows = all
		}
		renewed, err := send(flows)
		if err != nil {
			return nil, err
		}
		for i, flow := range flows {
			fates[flow] = renewed[i]
		}
		// Counts from different moments can add up to a division that never existed.
		if len(flows) < len(all) && t.misshared(fates) == "" {
			whole, err := send(all)
			if err != nil {
				return nil, err
			}
			if !t.confirms(whole) {
				fates = whole
			}
		}
		if t.misshared(fates) == "" || time.Since(start) >= t.Within {
			return fates, nil
		}
	}
}

// confirms reports whether the packets that arrived in one round of all flows show the expected division.
func (t Trace) confirms(whole []Fate) bool {
	arrived := slices.DeleteFunc(slices.Clone(whole), func(f Fate) bool { return !f.Arrived })
	return t.Shares.Unnoticed(len(arrived)) < 0 && t.misshared(arrived) == ""
}

// unsettled returns the flows that have not been delivered along one of the paths.
func (t Trace) unsettled(fates []Fate) (flows []traffic.Flow) {
	for flow, f := range fates {
		if !t.delivers(f) || !t.Shares.has(f.Path) {
			flows = append(flows, traffic.Flow(flow))
		}
	}
	return flows
}

// sendRound is a round through a tracer.
func (t Trace) sendRound(ctx context.Context, tracer *Tracer, route Route, flows []traffic.Flow) ([]Fate, error) {
	var numbers []int
	for burst := range slices.Chunk(flows, burstSize) {
		for _, flow := range burst {
			number, err := tracer.Send(route.Binding, flow)
			if err != nil {
				return nil, err
			}
			numbers = append(numbers, number)
		}
		if err := sleep(ctx, burstEvery); err != nil {
			return nil, err
		}
	}
	fates := make([]Fate, len(flows))
	for sent := time.Now(); ; {
		if err := sleep(ctx, sendEvery); err != nil {
			return nil, err
		}
		arrived := true
		for i, number := range numbers {
			fates[i] = tracer.Fate(number)
			arrived = arrived && fates[i].Arrived
		}
		if arrived || time.Since(sent) >= t.Flight+sendEvery {
			return fates, nil
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// misshared says what is wrong with the fates of all flows, or returns "".
func (t Trace) misshared(fates []Fate) string {
	if strays := t.unsettled(fates); strays != nil {
		return fmt.Sprintf("%d of %d flows were not; of the first, %s", len(strays), len(fates), t.describe(fates[strays[0]]))
	}
	var counts []string
	plausible := true
	for i, share := range t.Shares {
		count := 0
		for _, f := range fates {
			if slices.Equal(f.Path, share.Path) {
				count++
			}
		}
		plausible = plausible && match.PlausibleShare(count, len(fates), t.Shares.part(i))
		counts = append(counts, fmt.Sprintf("%d took %s", count, list(share.Path)))
	}
	if plausible {
		return ""
	}
	return fmt.Sprintf("of %d flows, %s", len(fates), strings.Join(counts, " and "))
}

// tally returns an event for each way that flows went, in the order of their paths.
func (t Trace) tally(fates []Fate) (seen []events.Trace) {
	for _, f := range fates {
		i := slices.IndexFunc(seen, func(e events.Trace) bool { return e.Delivered == t.delivers(f) && slices.Equal(e.Path, f.Path) })
		if i < 0 {
			i, seen = len(seen), append(seen, events.Trace{Path: f.Path, Delivered: t.delivers(f)})
		}
		seen[i].Flows++
	}
	slices.SortStableFunc(seen, func(a, b events.Trace) int { return slices.Compare(a.Path, b.Path) })
	return seen
}
