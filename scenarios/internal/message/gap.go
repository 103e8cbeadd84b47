package message

import (
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
)

func describeGap(gap scenariofile.Gap) string {
	switch {
	case gap.Min == 0:
		return fmt.Sprint("at most ", gap.Max)
	case gap.Max == 0:
		return fmt.Sprint("at least ", gap.Min)
	}
	return fmt.Sprintf("from %v to %v", gap.Min, gap.Max)
}

// Counter follows the messages that fit a filter. With a gap it keeps a series
// for each sender, receiver and LSP, and otherwise one for each LSP.
type Counter struct {
	filter *Filter
	series map[seriesKey]*series
	// By sender and receiver: the latest message of any type, and the longest silence since the latest that fitted.
	spoke, silence map[[2]string]time.Duration
}

type seriesKey struct {
	ends [2]string
	lsp  string
}

type series struct {
	count int
	last  time.Duration
	// told counts a PCC's reports by the PCE that they went to.
	told map[string]map[string]int
}

// isCopy counts a report, and says whether another of its sender's PCEs has had as many already.
func (s *series) isCopy(m journal.Message) bool {
	if s.told[m.From.Name] == nil {
		s.told[m.From.Name] = map[string]int{}
	}
	told := s.told[m.From.Name]
	told[m.To.Name]++
	for pce, count := range told {
		if pce != m.To.Name && count >= told[m.To.Name] {
			return true
		}
	}
	return false
}

// NewCounter has counted nothing.
func NewCounter(f *Filter) *Counter {
	return &Counter{f, map[seriesKey]*series{}, map[[2]string]time.Duration{}, map[[2]string]time.Duration{}}
}

// Step is what one message adds to one series.
type Step struct {
	LSP   string // one of match.LSPs.Keys
	Count int    // the length of the series so far
	// Gap is the time since the one before. Silence is the same, except for a
	// Keepalive, whose timer any message restarts (RFC 5440, section 7.3): there
	// it is the longest time without a message.
	Gap, Silence time.Duration
}

// Add takes every message in turn, and reports whether it fits.
func (c *Counter) Add(m journal.Message) (steps []Step, fits bool) {
	var ends [2]string
	if c.filter.Gap != nil {
		ends = [2]string{m.From.Name, m.To.Name}
	}
	silence := max(c.silence[ends], m.T-c.spoke[ends])
	c.spoke[ends], c.silence[ends] = m.T, silence
	keys, fits := c.filter.Match(m.Message)
	if fits {
		c.silence[ends] = 0
	}
	for _, lsp := range keys {
		key := seriesKey{ends, lsp}
		if c.series[key] == nil {
			c.series[key] = &series{told: map[string]map[string]int{}}
		}
		s := c.series[key]
		if c.filter.Type == pcep.TypePCRpt.String() && s.isCopy(m) {
			continue
		}
		step := Step{LSP: lsp, Count: s.count + 1, Gap: m.T - s.last, Silence: m.T - s.last}
		if c.filter.Type == pcep.TypeKeepalive.String() {
			step.Silence = silence
		}
		s.count, s.last = step.Count, m.T
		steps = append(steps, step)
	}
	return steps, fits
}

// slack is how far off a gap may be seen: by what the lab's clock adds to a delay, and by 1% for the sender's own timer.
func (f *Filter) slack(d time.Duration) time.Duration { return f.tolerance.Late + d/100 }

// Miss says how a step is surely outside the pattern's gap, or returns "".
func (f *Filter) Miss(s Step) string {
	switch gap := f.Gap; {
	case gap == nil || s.Count < 2:
	case s.Gap < gap.Min-f.slack(gap.Min):
		return fmt.Sprintf("this came %v after the one before", s.Gap.Round(time.Millisecond))
	case gap.Max != 0 && s.Silence > gap.Max+f.slack(gap.Max):
		return fmt.Sprintf("this came %v after the one before", s.Silence.Round(time.Millisecond))
	}
	return ""
}

// Hit reports whether a step is surely within the pattern's gap.
func (f *Filter) Hit(s Step) bool {
	gap := f.Gap
	return s.Count >= 2 && (gap.Min == 0 || s.Silence > gap.Min+f.slack(gap.Min)) && (gap.Max == 0 || s.Gap < gap.Max-f.slack(gap.Max))
}

// Overdue says which series has by now been silent for longer than a gap that has only a min, or returns "".
func (c *Counter) Overdue(now time.Duration) string {
	f := c.filter
	if f.Gap == nil || f.Gap.Max != 0 {
		return ""
	}
	var late []string
	for key, s := range c.series {
		last := s.last
		if f.Type == pcep.TypeKeepalive.String() {
			last = c.spoke[key.ends]
		}
		if now-last > f.Gap.Min+f.slack(f.Gap.Min) {
			late = append(late, fmt.Sprintf("none has come from %s to %s for %v", key.ends[0], key.ends[1], (now-last).Round(time.Millisecond)))
		}
	}
	if late == nil {
		return ""
	}
	return slices.Min(late)
}

// Empty reports whether no message has fitted.
func (c *Counter) Empty() bool { return len(c.series) == 0 }
