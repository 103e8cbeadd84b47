package stats

import "time"

// reorderingSpan is for how many probes after a change of delay the path is suspected of reordering.
const reorderingSpan = 64

// farthestSwap is more places than reordering moves a reply. A reflector's
// number that is farther from the expected one starts a new count.
const farthestSwap = 1024

// blame tells on which leg a probe was lost. A stateful reflector numbers its
// replies, so each lost reply leaves a hole in those numbers, and a probe that
// never arrived leaves none. Counting holes is immune to reordering.
type blame struct {
	top       uint32 // follows the highest number that was read
	accounted uint32 // numbers that were read, or found to be holes
	blind     bool   // probes were given up with no later reply to judge by
	joined    bool   // the stream was already running, and no number has been read yet

	roundTrip       time.Duration // of the last probe that was read
	reorderingUntil int64         // the index of the first probe that is not suspected of reordering

	gapEnd  int64 // the answered probe that ends the gap being read
	replies int   // probes left in that gap whose reply was lost
}

// after returns how far a is ahead of b, which may have wrapped.
func after(a, b uint32) int { return int(int32(a - b)) }

// answered reads the answered probe i.
func (b *blame) answered(l *Ledger, i int64) {
	a, roundTrip := l.at(i).answer, l.at(i).roundTrip
	if b.roundTrip == 0 || l.unsteady(b.roundTrip, roundTrip) {
		b.reorderingUntil = i + reorderingSpan
	}
	b.roundTrip = roundTrip
	if !a.Numbered {
		b.blind = true
		return
	}
	next := a.Number + 1
	if distance := after(next, b.top); b.blind || b.joined || max(distance, -distance) > farthestSwap {
		b.top, b.accounted, b.blind, b.joined = next, a.Number, false, false
	} else if distance > 0 {
		b.top = next
	}
	b.accounted++
}

// lost reads the lost probe i, and returns whether it was its reply that was lost.
func (b *blame) lost(l *Ledger, i int64) (onReturn bool) {
	if i >= l.answered {
		b.blind = true
		return false
	}
	if i >= b.gapEnd {
		b.judgeGap(l, i)
	}
	b.replies--
	return b.replies >= 0
}

// judgeGap finds how many of the unanswered probes from i on lost their reply.
func (b *blame) judgeGap(l *Ledger, i int64) {
	b.gapEnd, b.replies = l.overtaker(i), 0
	if b.joined || !l.at(b.gapEnd).answer.Numbered {
		return
	}
	// Probes sent up to the horizon may have arrived before the gap's probes.
	reach := b.reach(l)
	horizon, top, pending := l.at(b.gapEnd).Sent+reach, b.top, 0
	for j := b.gapEnd; j < l.end() && l.at(j).Sent <= horizon; j++ {
		if p := l.at(j); !p.answered {
			pending++
		} else if p.answer.Numbered && after(p.answer.Number+1, top) > 0 {
			top = p.answer.Number + 1
		}
	}
	holes := after(top, b.accounted)
	for j := b.gapEnd; j < l.end() && l.at(j).Sent <= horizon+reach; j++ {
		if p := l.at(j); p.answered && p.answer.Numbered && after(top, p.answer.Number) > 0 {
			holes--
		} else if !p.answered && l.at(j).Sent > horizon {
			pending++
		}
	}
	b.replies = min(max(holes, 0), int(b.gapEnd-i))
	// Holes that no probe nearby can own are written off, so that they are not blamed for later losses.
	b.accounted += uint32(holes - min(max(holes-b.replies, 0), pending))
}

// reach returns how much later a probe can have been sent and still have
// overtaken the gap. On a steady path none has, whatever its delay was before;
// a gap would otherwise take holes that belong to later ones.
func (b *blame) reach(l *Ledger) time.Duration {
	if b.gapEnd < b.reorderingUntil {
		return l.spread()
	}
	for j := b.gapEnd; j < l.end() && l.at(j).Sent <= l.at(b.gapEnd).Sent+l.spread(); j++ {
		if p := l.at(j); p.answered && l.unsteady(b.roundTrip, p.roundTrip) {
			return l.spread()
		}
	}
	return 0
}
