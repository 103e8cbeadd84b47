package stats

import (
	"math"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// lossPatience is the least wait for a loss probe while nothing comes back.
const lossPatience = 5 * time.Second

// Losses is the tally of loss. The zero value is Errored.
type Losses struct {
	sent, lost           int64 // toward the tail: probes, or data packets if direct
	reflected, abandoned int64 // replies that the tail sent, and those that were lost; two-way only
	status               pm.Status
}

func (l Losses) add(o Losses) Losses {
	if l.status == 0 || o.status != 0 && o.status < l.status {
		l.status = o.status // the healthier of the two
	}
	return Losses{l.sent + o.sent, l.lost + o.lost, l.reflected + o.reflected, l.abandoned + o.abandoned, l.status}
}

func (l Losses) values() values[units.Ratio] {
	if l.status == 0 {
		return values[units.Ratio]{status: pm.Errored}
	}
	v := values[units.Ratio]{status: l.status}
	v.readings[0] = present(units.Ratio(l.lost) / units.Ratio(max(l.sent, 1)))
	if l.reflected > 0 {
		v.readings[1] = present(units.Ratio(l.abandoned) / units.Ratio(l.reflected))
	}
	return v
}

func (l Losses) report(v values[units.Ratio]) pm.Report {
	report := &pm.LossReport{Status: v.status}
	if v.status != pm.Errored {
		v.saturate(pm.MaxLoss)
		report.Tx, report.Rx = v.readings[0], v.readings[1]
		scale := l.sent/(math.MaxUint32+1) + 1 // totals beyond 32 bits keep their ratio
		report.Totals = &pm.Totals{Sent: uint32(l.sent / scale), Received: uint32((l.sent - l.lost) / scale)}
	}
	return pm.Report{Loss: report}
}

// LossTrack measures loss on one stream.
type LossTrack struct {
	Cursor
	twoWay bool
	direct *direct // nil if loss is inferred from the probes
	blame  blame

	sent, answered, abandoned int64 // in the open interval
}

// NewLossTrack infers loss from the probes, in intervals that begin at start.
func NewLossTrack(l *Ledger, modes pm.Mode, start, interval time.Duration) *LossTrack {
	return &LossTrack{Cursor: newCursor(l, start, interval, lossPatience), twoWay: modes&pm.TwoWay != 0}
}

// CountData makes a new track measure the loss of data packets, of which
// transmitted have entered the LSP so far.
func (t *LossTrack) CountData(transmitted uint32) {
	t.direct = newDirect(transmitted, int(t.interval/t.ledger.Transmit))
}

// Next returns the next complete interval and its end, counted from the start.
func (t *LossTrack) Next(now time.Duration) (tally Losses, end time.Duration, ok bool) {
	for p := t.peek(now); p != nil; p = t.peek(now) {
		if !p.Unsent {
			t.count(p)
		}
		t.pass()
	}
	if t.end == 0 {
		return Losses{}, 0, false
	}
	reflected := t.answered + t.abandoned
	tally = Losses{sent: t.sent, lost: t.sent - reflected}
	switch {
	case t.direct != nil:
		tally = t.direct.close(t.answered > 0, t.ledger.spread())
	case t.answered > 0:
		tally.status = pm.Active
	case t.sent > 0:
		tally.status = pm.Failed
	}
	if t.twoWay && tally.status != 0 {
		tally.reflected, tally.abandoned = reflected, t.abandoned
	}
	end, t.end, t.sent, t.answered, t.abandoned = t.end, 0, 0, 0, 0
	return tally, end, true
}

func (t *LossTrack) count(p *Probe) {
	t.sent++
	if p.answered {
		t.answered++
		t.blame.answered(t.ledger, t.index)
	} else if t.blame.onReturn(t.ledger, t.index) {
		t.abandoned++
	}
	if t.direct != nil {
		t.direct.count(p)
	}
}
