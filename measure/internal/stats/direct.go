package stats

import (
	"math"
	"time"

	"github.com/pceplab/pceplab/pm"
)

const (
	// widestWindow is the most replies whose minimum guards against reordering.
	widestWindow = 8
	// steady is the spread of round trips below which a path is taken to keep packets in order.
	steady = 500 * time.Microsecond
	// closeBehind bounds how long after a probe data can leave, and still be counted at the tail with it.
	closeBehind = 2 * time.Millisecond
)

// direct finds the loss of data packets. The head's counter is read before a
// probe leaves and the tail's after it arrives, so on a path that keeps order
// their difference never exceeds the packets lost so far, plus a constant.
// Its running maximum therefore rises with loss, and not with packets in flight.
// Only duplicates make the difference fall for good, and the maximum then starts anew.
type direct struct {
	transmit time.Duration // between probes
	width    int           // of the window
	warmUp   int           // replies that are still needed to learn the constant

	known       bool   // missing has been learnt
	unsure      bool   // missing was learnt under traffic, and no loss has been seen since
	unused      bool   // no data had entered the LSP when counting began
	busiest     uint32 // the most data packets between two probes, while unsure
	transmitted uint32 // the head's counter at the last reading that a report covers
	missing     uint32 // the running maximum

	// The size of the data packets, and the head's counters when it was last worked out.
	meanSize     float64
	sizedPackets uint32
	sizedBytes   uint64

	// The open interval.
	window  []snapshot // its last replies
	replied bool       // a reply had both counters
	probed  bool       // a probe had the head's
	peak    uint32     // the most data packets between two such probes
	latest  uint32     // the head's counter in the last such probe
	volume  uint64     // and its bytes
}

type snapshot struct{ transmitted, missing uint32 }

func newDirect(transmitted uint32, volume uint64, transmit, interval time.Duration) *direct {
	width := min(max(int(interval/transmit)/2, 1), widestWindow)
	return &direct{
		transmit: transmit, width: width, warmUp: width,
		unused: transmitted == 0, transmitted: transmitted, latest: transmitted,
		sizedPackets: transmitted, sizedBytes: volume, window: make([]snapshot, 0, width),
	}
}

func (d *direct) count(p *Probe) {
	if p.Counted {
		d.peak = max(d.peak, p.Transmitted-d.latest)
		if d.unsure || !d.known {
			d.busiest = max(d.busiest, p.Transmitted-d.latest)
		}
		d.probed, d.latest, d.volume = true, p.Transmitted, p.Volume
	}
	if !p.answer.Counted {
		return
	}
	d.replied = true
	s := snapshot{p.Transmitted, p.Transmitted - p.answer.Delivered}
	if !d.known && d.unused && p.answer.Delivered <= p.Transmitted {
		d.known, d.warmUp = true, 0 // both counters started from zero, however late the first reply comes
	}
	if d.warmUp > 0 {
		d.learn(s)
		return
	}
	if len(d.window) == d.width {
		d.window = append(d.window[:0], d.window[1:]...)
	}
	d.window = append(d.window, s)
}

// learn finds the constant: the two counters did not start together. One reply
// gives it exactly if the LSP is idle. Under traffic, each gives a lower bound,
// which is exact if it is zero on an LSP that was unused.
func (d *direct) learn(s snapshot) {
	d.warmUp--
	idle := !d.known && s.transmitted == d.transmitted
	if idle {
		d.warmUp = 0
	}
	if !d.known || after(s.missing, d.missing) > 0 {
		d.missing = s.missing
	}
	d.unsure = !idle && (!d.unused || d.missing != 0)
	d.known, d.transmitted = true, s.transmitted
}

// close ends an interval, in which some probe was answered or none was.
// Without a reply the tail's counter is unknown, so the interval's packets are left to the next one that has a reply.
func (d *direct) close(answered bool, spread time.Duration) Losses {
	if d.probed && d.latest != d.sizedPackets {
		d.meanSize = float64(d.volume-d.sizedBytes) / float64(d.latest-d.sizedPackets)
		d.sizedPackets, d.sizedBytes = d.latest, d.volume
	}
	var tally Losses
	switch {
	case d.replied:
		tally = d.settle(spread)
	case d.probed && !answered:
		tally = Losses{status: pm.Failed, uncounted: true}
	}
	d.window, d.replied, d.probed, d.peak = d.window[:0], false, false, 0
	return tally
}

func (d *direct) settle(spread time.Duration) Losses {
	window := d.window
	if len(window) == 0 {
		return Losses{status: pm.Active}
	}
	if spread < steady {
		window = window[len(window)-1:]
	}
	// A probe that overtook data sees it as missing, but the probes after it do not.
	end, most := window[0], window[0].missing
	for _, s := range window[1:] {
		if after(s.missing, end.missing) < 0 {
			end.missing = s.missing
		}
		if after(s.missing, most) > 0 {
			most = s.missing
		}
	}
	// Reordering can put one reading too high and another too low, each by the packets of one spread.
	if int64(after(d.missing, most)) > d.within(closeBehind+2*spread, d.peak) {
		d.missing, d.unsure, d.busiest = most, true, d.peak
	}
	sent, lost := int64(end.transmitted-d.transmitted), max(after(end.missing, d.missing), 0)
	doubt := d.within(closeBehind, d.busiest) // a constant that was learnt under traffic may be too low by so many
	switch {
	case !d.unsure:
	case int64(lost) > doubt:
		d.unsure = false
	default:
		lost = 0
	}
	d.transmitted, d.missing = end.transmitted, d.missing+uint32(lost)
	return Losses{tx: d.leg(sent, min(int64(lost), sent)), status: pm.Active}
}

// within returns how many data packets leave in a span of time, if perProbe leave between two probes.
func (d *direct) within(span time.Duration, perProbe uint32) int64 {
	return int64(math.Ceil(float64(perProbe) * float64(span) / float64(d.transmit)))
}

// leg takes lost packets to be of the recent mean size, since a reply carries no count of bytes.
func (d *direct) leg(sent, lost int64) leg {
	return leg{sent: sent, lost: lost, lostBytes: int64(float64(lost) * d.meanSize)}
}
