// Package stats turns probes and their replies into measurements, and decides
// when to report them. It does no I/O and reads no clock: a point in time is
// a duration since an origin of the caller's choice.
package stats

import (
	"cmp"
	"slices"
	"time"

	"github.com/pceplab/pceplab/measure/internal/timers"
)

// Never is the deadline of something that waits for no time.
const Never = timers.Never

const (
	// reorderAllowance is added to twice the round trip before a probe is given up.
	reorderAllowance = 250 * time.Millisecond
	// longestRoundTrip bounds the memory of a stream that gets no replies. It is
	// more than twice the largest delay that a report can carry.
	longestRoundTrip = 40 * time.Second
	// recently is the least time for which a round trip is remembered.
	recently = 10 * time.Second
	// stall is the lateness from which reflectors in this process are presumed late as well.
	stall = time.Second
	// coalesce is how long a verdict may wait for the wake-up of the next probe.
	coalesce = 100 * time.Millisecond
)

// Probe is the record of one test packet.
type Probe struct {
	Due, Sent   time.Duration
	Timestamp   int64  // in the packet, in nanoseconds; replies are matched by it
	Transmitted uint32 // data packets that had entered the LSP
	Volume      uint64 // and their bytes
	Size        uint16 // of the packet, without what steers it
	Counted     bool   // Transmitted and Volume are valid
	Unsent      bool   // the packet could not be sent

	answered  bool
	answer    Answer
	roundTrip time.Duration
}

// Answer is what a reply says. A negative delay was not measured.
type Answer struct {
	OneWay, TwoWay time.Duration // TwoWay is the round trip less the far end's time

	Number    uint32 // probes that had reached the far end before this one
	Delivered uint32 // data packets that had left the LSP
	Size      uint16 // of the reply, without what steers it
	Numbered  bool   // Number is valid
	Counted   bool   // Delivered is valid
}

// Ledger holds the recent probes of one stream, in the order of sending. Each
// feature that shares the stream reads them at its own pace.
type Ledger struct {
	Transmit time.Duration
	Next     time.Duration // when the next probe is due

	probes []Probe // probes[dead:] are kept
	dead   int
	first  int64 // the index in the stream of probes[dead]

	answered  int64         // the index that follows the newest answered probe
	roundTrip time.Duration // of the newest answered probe
	sorted    int64         // timestamps rise from this index on
	resumed   time.Duration // the end of the last stall

	// The extremes of the round trip in the current period and in the one before.
	longest, shortest [2]time.Duration
	period            time.Duration
}

func (l *Ledger) end() int64        { return l.first + int64(len(l.probes)-l.dead) }
func (l *Ledger) at(i int64) *Probe { return &l.probes[l.dead+int(i-l.first)] }

// Record adds the probe that was due at Next, and moves Next on. Probes that
// a stall has made overdue are left out, not sent in a burst.
func (l *Ledger) Record(p Probe) {
	p.Due = l.Next
	if p.Sent-p.Due > stall {
		l.resumed = p.Sent
	}
	if last := l.end() - 1; last >= l.first && l.at(last).Timestamp >= p.Timestamp {
		l.sorted = last + 1 // the wall clock was set back
	}
	if l.dead > len(l.probes)/2 {
		l.probes, l.dead = slices.Delete(l.probes, 0, l.dead), 0
	}
	l.probes = append(l.probes, p)
	l.Next += max(p.Sent-p.Due, 0).Truncate(l.Transmit) + l.Transmit
}

// Answer records the reply to the probe with this timestamp, unless it has one.
// If the reply is counted, transmitted is its copy of the probe's counter.
func (l *Ledger) Answer(now time.Duration, timestamp int64, roundTrip time.Duration, transmitted uint32, a Answer) {
	i, found := l.find(timestamp)
	if !found {
		if roundTrip > 0 && roundTrip < longestRoundTrip {
			l.learn(now, roundTrip) // it was given up too soon
		}
		return
	}
	p := l.at(i)
	if p.answered || p.Unsent {
		return
	}
	if roundTrip < 0 || roundTrip > now-p.Sent+time.Millisecond { // the wall clock was set meanwhile
		roundTrip, a.OneWay, a.TwoWay = now-p.Sent, -1, -1
	}
	a.Counted = a.Counted && p.Counted && transmitted == p.Transmitted
	p.answered, p.answer, p.roundTrip = true, a, roundTrip
	l.learn(now, roundTrip)
	if i >= l.answered {
		l.answered, l.roundTrip = i+1, roundTrip
	}
}

// Has reports whether a probe with this timestamp is kept.
func (l *Ledger) Has(timestamp int64) bool {
	_, found := l.find(timestamp)
	return found
}

// Covers reports whether a probe with this timestamp would still be kept, had there been one.
func (l *Ledger) Covers(timestamp int64) bool {
	return l.sorted <= l.first && l.first < l.end() && timestamp >= l.at(l.first).Timestamp
}

func (l *Ledger) find(timestamp int64) (int64, bool) {
	kept := l.probes[l.dead:]
	if l.sorted > l.first {
		i := slices.IndexFunc(kept, func(p Probe) bool { return p.Timestamp == timestamp })
		return l.first + int64(i), i >= 0
	}
	byTimestamp := func(p Probe, t int64) int { return cmp.Compare(p.Timestamp, t) }
	i, found := slices.BinarySearchFunc(kept, timestamp, byTimestamp)
	return l.first + int64(i), found
}

func (l *Ledger) learn(now, roundTrip time.Duration) {
	switch {
	case l.longest[0] == 0:
		l.shortest, l.period = [2]time.Duration{roundTrip, roundTrip}, now
	case now-l.period > max(recently, 2*l.slowest()):
		l.longest = [2]time.Duration{0, l.longest[0]}
		l.shortest, l.period = [2]time.Duration{roundTrip, l.shortest[0]}, now
	}
	l.longest[0], l.shortest[0] = max(l.longest[0], roundTrip), min(l.shortest[0], roundTrip)
}

// slowest returns the largest recent round trip.
func (l *Ledger) slowest() time.Duration { return max(l.longest[0], l.longest[1]) }

// spread returns how far apart in time two packets can start and still swap places.
func (l *Ledger) spread() time.Duration { return l.slowest() - min(l.shortest[0], l.shortest[1]) }

// unsteady reports whether two round trips differ by enough to hint at reordering.
func (l *Ledger) unsteady(a, b time.Duration) bool { return (a - b).Abs() > l.Transmit/4 }

// overtaker returns the first answered probe after i, which must be overtaken.
func (l *Ledger) overtaker(i int64) int64 {
	for !l.at(i).answered {
		i++
	}
	return i
}

// giveUp returns when the unanswered probe i counts as lost. While nothing
// later has come back, it does so no sooner than lossThreshold after it was sent.
func (l *Ledger) giveUp(i int64, lossThreshold time.Duration) time.Duration {
	p, twice := l.at(i), 2*l.slowest()
	deadline := max(p.Sent, l.resumed) + max(lossThreshold, reorderAllowance+twice)
	if i < l.answered {
		// Its neighbours need their time too: their numbers tell where it was lost.
		deadline = max(p.Sent+reorderAllowance, l.at(l.overtaker(i)).Sent) + twice
	}
	return deadline
}

// Trim forgets the probes before index that no late reply is expected for.
func (l *Ledger) Trim(now time.Duration, index int64) {
	for l.first < min(index, l.end()) && (l.first < l.answered || now-l.at(l.first).Sent > longestRoundTrip) {
		l.first++
		l.dead++
	}
}
