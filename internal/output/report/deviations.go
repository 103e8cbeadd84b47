package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/observe"
)

// furthest is how far apart a message's packet and its deviation may be in time.
const furthest = 5 * time.Second

// addDeviations puts each deviation beside its message. One whose message is not
// in the capture, or that is about a message that never came, gets a rung of its own.
func (l *ladder) addDeviations(list []events.Event) {
	type place struct {
		from, to, kind string
		offset         int64
	}
	var rungsAt map[place][]int // each session begins at offset 0, so a place may have several
	for _, e := range list {
		d, ok := e.Body.(events.Deviation)
		if !ok {
			continue
		}
		if rungsAt == nil {
			rungsAt = map[place][]int{}
			for i, r := range l.rungs {
				at := place{r.from.Name, r.to.Name, r.kind, r.offset}
				rungsAt[at] = append(rungsAt[at], i)
			}
		}
		var candidates []int
		if d.Offset != nil {
			candidates = rungsAt[place{e.Peer, e.At, d.Message, *d.Offset}]
		}
		if r := l.rungFor(e, candidates); r != nil {
			r.summary = strings.TrimSpace("⚠ "+strings.TrimPrefix(r.summary, "⚠ ")) + " · " + d.Rule
			r.routine = false
			r.deviations += "  ! " + observe.Describe(e.Peer, e.LSP, d) + "\n"
		}
	}
}

// rungFor returns the candidate that is nearest in time, or a new rung. It returns nil if a speaker has no lane.
func (l *ladder) rungFor(e events.Event, candidates []int) *rung {
	distance := func(i int) time.Duration { return (l.rungs[i].t - e.T).Abs() }
	if len(candidates) > 0 {
		nearest := slices.MinFunc(candidates, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
		if distance(nearest) <= furthest {
			return &l.rungs[nearest]
		}
	}
	from := slices.IndexFunc(l.speakers, func(s *speaker) bool { return s.Name == e.Peer })
	to := slices.IndexFunc(l.speakers, func(s *speaker) bool { return s.Name == e.At })
	if from < 0 || to < 0 {
		return nil
	}
	l.rungs = append(l.rungs, rung{t: e.T, from: l.speakers[from], to: l.speakers[to], kind: "deviation"})
	return &l.rungs[len(l.rungs)-1]
}
