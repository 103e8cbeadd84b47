package stats

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/pm"
)

// LinkTrack measures the one-way delay and the loss of a link, on the same probes.
type LinkTrack struct {
	*LossTrack
	delays    delaySampler
	histogram pm.Histogram
}

// NewLinkTrack measures in intervals that begin at start, which may be past.
func NewLinkTrack(l *Ledger, start, interval time.Duration) *LinkTrack {
	t := &LinkTrack{LossTrack: NewLossTrack(l, pm.OneWay, start, interval), delays: newDelaySampler(pm.OneWay)}
	t.also = func(p *Probe) {
		t.delays.count(p)
		if p.answered && p.answer.OneWay >= 0 {
			t.histogram.Add(p.answer.OneWay, 1)
		}
	}
	return t
}

// Next returns what the probes say about the next complete interval, and
// its end, counted from the start. It holds back an interval that ends after until.
func (t *LinkTrack) Next(now, until time.Duration) (result pm.LinkInterval, end time.Duration, ok bool) {
	t.read(now)
	if t.end == 0 || t.end > until {
		return result, 0, false
	}
	losses, end, _ := t.LossTrack.Next(now)
	v := t.delays.take().values()
	result = pm.LinkInterval{
		Length: t.interval, Status: v.status,
		Sent: int(losses.tx.sent), Received: int(losses.tx.sent - losses.tx.lost), Loss: losses.tx.ratio(),
		Avg: v.readings[0].Value, Min: v.readings[1].Value, Max: v.readings[2].Value, Variation: v.readings[3].Value,
		Delays: slices.Clone(t.histogram),
	}
	t.histogram = t.histogram[:0]
	return result, end, true
}
