package stats

import (
	"cmp"
	"math"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// lossProbeThreshold is the least wait for the reply to a loss probe, while no later reply comes.
const lossProbeThreshold = 5 * time.Second

// leg counts the packets of one direction.
type leg struct{ sent, lost, lostBytes int64 }

func (l leg) add(o leg) leg { return leg{l.sent + o.sent, l.lost + o.lost, l.lostBytes + o.lostBytes} }

// peak keeps the packets of the interval that lost more, and the most bytes that either lost.
func (l leg) peak(o leg) leg {
	if o.lost > l.lost || l.sent == 0 {
		l.sent, l.lost = o.sent, o.lost
	}
	l.lostBytes = max(l.lostBytes, o.lostBytes)
	return l
}

func (l leg) ratio() units.Ratio { return units.Ratio(l.lost) / units.Ratio(max(l.sent, 1)) }

func (l leg) counts() *pm.Counts {
	return &pm.Counts{Packets: uint32(min(l.lost, math.MaxUint32)), Bytes: uint32(min(l.lostBytes, math.MaxUint32))}
}

func (l leg) exceeds(limit pm.Counts) bool {
	return limit.Packets != 0 && l.lost > int64(limit.Packets) || limit.Bytes != 0 && l.lostBytes > int64(limit.Bytes)
}

// Losses is the tally of loss. The zero value is Errored.
type Losses struct {
	tx        leg // toward the tail: probes, or data packets if direct
	rx        leg // the replies; two-way only
	status    pm.Status
	excessive bool // a single interval is above its track's Limit
	uncounted bool // no reply brought the tail's counter, so nothing is known of the data
}

func (l Losses) add(o Losses) Losses  { return l.combine(o, leg.add) }
func (l Losses) peak(o Losses) Losses { return l.combine(o, leg.peak) }

func (l Losses) combine(o Losses, by func(leg, leg) leg) Losses {
	if l.status == 0 || o.status != 0 && o.status < l.status {
		l.status = o.status // the healthier of the two
	}
	uncounted := l.status == pm.Failed && (l.uncounted || o.uncounted)
	return Losses{tx: by(l.tx, o.tx), rx: by(l.rx, o.rx), status: l.status, uncounted: uncounted}
}

func (l Losses) values() values[units.Ratio] {
	if l.status == 0 || l.uncounted {
		return values[units.Ratio]{status: cmp.Or(l.status, pm.Errored)}
	}
	v := values[units.Ratio]{status: l.status, urgent: l.excessive}
	v.readings[0] = present(l.tx.ratio())
	if l.rx.sent > 0 {
		v.readings[1] = present(l.rx.ratio())
	}
	return v
}

func (l Losses) report(v values[units.Ratio]) pm.Report {
	report := &pm.LossReport{Status: v.status}
	if v.status != pm.Errored && v.readings[0].Present {
		v.saturate(pm.MaxLoss)
		report.Tx, report.Rx, report.TxLost = v.readings[0], v.readings[1], l.tx.counts()
		if report.Rx.Present {
			report.RxLost = l.rx.counts()
		}
		scale := l.tx.sent/(math.MaxUint32+1) + 1 // totals beyond 32 bits keep their ratio
		report.Totals = &pm.Totals{Sent: uint32(l.tx.sent / scale), Received: uint32((l.tx.sent - l.tx.lost) / scale)}
	}
	return pm.Report{Loss: report}
}

// LossTrack measures loss on one stream.
type LossTrack struct {
	Cursor
	// Limit is the loss in one interval above which it is reported at once.
	Limit pm.Counts

	twoWay bool
	direct *direct // nil if loss is inferred from the probes
	blame  blame
	also   func(*Probe) // if set, sees every probe that is counted

	tx, rx    leg    // of the probes in the open interval
	replySize uint16 // of the last reply
}

// NewLossTrack infers loss from the probes, in intervals that begin at start.
func NewLossTrack(l *Ledger, modes pm.Mode, start, interval time.Duration) *LossTrack {
	c := newCursor(l, start, interval, lossProbeThreshold)
	return &LossTrack{Cursor: c, twoWay: modes&pm.TwoWay != 0, blame: blame{joined: c.index > 0}}
}

// CountData makes a new track measure the loss of data packets, of which
// transmitted, with volume bytes, have entered the LSP so far.
func (t *LossTrack) CountData(transmitted uint32, volume uint64) {
	t.direct = newDirect(transmitted, volume, t.ledger.Transmit, t.interval)
}

// Next returns the next complete interval and its end, counted from the start.
func (t *LossTrack) Next(now time.Duration) (tally Losses, end time.Duration, ok bool) {
	t.read(now)
	if t.end == 0 {
		return Losses{}, 0, false
	}
	tally.tx = t.tx
	switch answered := t.rx.sent > t.rx.lost; {
	case t.direct != nil:
		tally = t.direct.close(answered, t.ledger.spread())
	case answered:
		tally.status = pm.Active
	case t.tx.sent > 0:
		tally.status = pm.Failed
	}
	if t.twoWay && tally.status != 0 {
		tally.rx = t.rx
	}
	tally.excessive = tally.tx.exceeds(t.Limit) || tally.rx.exceeds(t.Limit)
	end, t.end, t.tx, t.rx = t.end, 0, leg{}, leg{}
	return tally, end, true
}

func (t *LossTrack) read(now time.Duration) {
	for p := t.peek(now); p != nil; p = t.peek(now) {
		if !p.Unsent {
			t.count(p)
		}
		t.pass()
	}
}

func (t *LossTrack) count(p *Probe) {
	t.tx.sent++
	if p.answered {
		t.rx.sent++
		t.replySize = p.answer.Size
		t.blame.answered(t.ledger, t.index)
	} else {
		t.countLost(p)
	}
	if t.direct != nil {
		t.direct.count(p)
	}
	if t.also != nil {
		t.also(p)
	}
}

// countLost charges an unanswered probe to the direction in which it was lost.
func (t *LossTrack) countLost(p *Probe) {
	onReturn := t.blame.lost(t.ledger, t.index)
	if onReturn {
		t.rx = t.rx.add(leg{sent: 1, lost: 1, lostBytes: int64(cmp.Or(t.replySize, p.Size))})
	} else {
		t.tx = t.tx.add(leg{lost: 1, lostBytes: int64(p.Size)})
	}
}
