// Package blame decides whether the way in which a lab fell short could explain the
// outcome of a step. Only then does the lab take the blame from the speakers.
package blame

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// Shortfall is how a lab fell short during some time. The zero value is a lab that did not.
type Shortfall struct {
	// Lateness is that of all nodes together, with the most that one of them has Lost.
	measure.Lateness
	// Stalled says that so much time was lost that no timer of a speaker can be relied on; see IsStall.
	Stalled bool
	// RealClock says that packets wait while the lab does, which adds to their delay.
	RealClock bool
	// SessionEnded says that a session went down meanwhile.
	SessionEnded bool
	// Loads is the traffic of which any was late, by the LSP's name.
	Loads map[string]Load
}

// Load is how an LSP's traffic has kept to its schedule.
type Load struct {
	traffic.Count
	// Behind says that so much was late that the rate was not the one asked for.
	Behind bool
	// Queues says that the path has a link with a rate, whose delay and loss depend on the traffic.
	Queues bool
	// Triggers says that a speaker acts on the rate: by a threshold, a bound, or the utilization of links.
	Triggers bool
}

// IsStall reports whether the time that was lost is a tenth of a span, or more.
func IsStall(lost, span time.Duration) bool { return lost > 0 && lost >= span/10 }

// IsNone reports whether the lab has not fallen short at all.
func (s Shortfall) IsNone() bool {
	return s.Lost == 0 && s.Skipped == 0 && s.Dropped == 0 && len(s.Loads) == 0
}

// Faults puts a shortfall into words, a clause for each kind of fault.
func (s Shortfall) Faults() (faults []string) {
	switch {
	case s.Late > 0 || s.Skipped > s.Probes/100:
		faults = append(faults, fmt.Sprintf("it could not keep time (of %d probes, %d left up to %v late and %d more not at all)",
			s.Probes, s.Late, s.Worst.Round(time.Millisecond), s.Skipped))
	case s.Lost > 0:
		faults = append(faults, fmt.Sprintf("it could not keep time (it stood still for %v)", s.Lost.Round(time.Millisecond)))
	}
	if s.Dropped > 0 {
		faults = append(faults, fmt.Sprintf("it dropped %d packets that nobody injected, at full sockets", s.Dropped))
	}
	if names := s.loads(func(_ string, l Load) bool { return l.Behind }); names != nil {
		faults = append(faults, s.describeTraffic(names))
	}
	return faults
}

// Excuses is Faults for a shortfall that takes the blame, which even one too small for a warning may.
func (s Shortfall) Excuses() []string {
	if faults := s.Faults(); faults != nil {
		return faults
	}
	if names := s.loads(func(string, Load) bool { return true }); names != nil {
		return []string{s.describeTraffic(names)}
	}
	return []string{fmt.Sprintf("it could not keep time (of %d probes, %d did not leave)", s.Probes+s.Skipped, s.Skipped)}
}

func (s Shortfall) describeTraffic(names []string) string {
	var total traffic.Count
	for _, name := range names {
		total = total.Plus(s.Loads[name].Count)
	}
	return fmt.Sprintf("its traffic into %s fell behind (of %d packets, %d left late or not at all)", match.Abridge(names), total.Due, total.Late)
}

// loads names the LSPs whose load meets a test, in order.
func (s Shortfall) loads(test func(lsp string, l Load) bool) (names []string) {
	for _, name := range slices.Sorted(maps.Keys(s.Loads)) {
		if test(name, s.Loads[name]) {
			names = append(names, name)
		}
	}
	return names
}

// Loosen returns a filter that does not tell for a report which the shortfall could have brought to either side of it.
func (s Shortfall) Loosen(filter *match.Filter, setting func(events.Event) match.Setting) *match.Filter {
	return filter.In(func(e events.Event) match.Setting {
		in, late := setting(e), s.Loads[e.LSP].Late
		in.Slack = match.Slack{Delay: s.addedDelay(), Unsent: s.Skipped, Dropped: s.Dropped, Bytes: late * uint64(traffic.PacketSize(in.Offered))}
		if in.CountsData {
			in.Slack.Unsent = late
		}
		return in
	})
}

// addedDelay is the most that the shortfall has added to the delay of a probe.
func (s Shortfall) addedDelay() time.Duration {
	if !s.RealClock {
		return 0
	}
	return s.Lost
}

// Subject is what a step is about.
type Subject struct {
	Kind events.Kind
	LSPs match.LSPs
}

func (s Subject) isOneOf(bodies ...events.Body) bool {
	return slices.ContainsFunc(bodies, func(body events.Body) bool { return body.Kind() == s.Kind })
}

// isReaction reports whether a speaker may bring it about because of a measurement.
func (s Subject) isReaction() bool {
	return s.isOneOf(events.Action{}, events.Reroute{}, events.SLO{}, events.LSP{}, events.SegmentList{},
		events.Request{}, events.Reply{}, events.NoPath{})
}

// isTimed reports whether a speaker's timer, or a rate that it counts, brings it about.
func (s Subject) isTimed() bool {
	return s.isOneOf(events.Session{}, events.Overwhelm{}, events.NoAnswer{}, events.Deviation{}, events.Liveness{},
		events.SLO{}, events.Action{}, events.Reroute{})
}

// ChangesQueues reports whether traffic that fell behind would have filled a queue that the subject depends on.
func (s Shortfall) ChangesQueues(subject Subject) bool {
	depends := subject.isOneOf(events.Delay{}, events.Loss{}, events.Liveness{}) || subject.isReaction()
	return depends && s.loads(func(_ string, l Load) bool { return l.Behind && l.Queues }) != nil
}

func (s Shortfall) changesTriggers(subject Subject) bool {
	return s.loads(func(lsp string, l Load) bool {
		return l.Behind && l.Triggers && (subject.isReaction() || subject.isOneOf(events.Bandwidth{}) && subject.LSPs.Has(lsp))
	}) != nil
}

// CouldWithhold reports whether the shortfall could have kept an event from happening at all.
// For one that came late or with other values, see Lost and Loosen.
func (s Shortfall) CouldWithhold(subject Subject) bool {
	return s.Stalled && (subject.isTimed() || s.SessionEnded) ||
		s.Dropped > 0 && subject.isOneOf(events.Liveness{}, events.SLO{}) ||
		s.ChangesQueues(subject) || s.changesTriggers(subject)
}

// CouldCause reports whether the shortfall could have brought about an event that would not have happened.
// isTriggered says that the event is a report which a change of its values can trigger.
func (s Shortfall) CouldCause(e events.Event, isTriggered bool) bool {
	subject := Subject{Kind: e.Body.Kind()}
	delayed, dropped, unsent := s.addedDelay() > 0, s.Dropped > 0, s.Loads[e.LSP].Late > 0
	switch e.Body.(type) {
	case events.Delay:
		return isTriggered && delayed || s.CouldWithhold(subject)
	case events.Loss:
		return isTriggered && dropped || s.CouldWithhold(subject)
	case events.Bandwidth:
		return isTriggered && unsent
	case events.Action, events.Reroute, events.SLO:
		return delayed || dropped || s.CouldWithhold(subject)
	}
	return s.CouldWithhold(subject)
}

// Miscounts reports whether the subject counts traffic that fell behind.
func (s Shortfall) Miscounts(subject Subject) bool {
	return subject.isOneOf(events.Bandwidth{}, events.Loss{}) &&
		s.loads(func(lsp string, l Load) bool { return l.Behind && subject.LSPs.Has(lsp) }) != nil
}

// CouldHide reports whether the shortfall leaves it open that something does not happen.
func (s Shortfall) CouldHide(subject Subject) bool {
	return s.Stalled || s.ChangesQueues(subject) || s.changesTriggers(subject) || s.Miscounts(subject)
}
