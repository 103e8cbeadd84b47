package oracle

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
)

// A loss on the wire has 24 bits (RFC 7471, section 4.4). These are percentages.
const (
	lossUnit   = 0.000003
	saturation = (1<<24 - 2) * lossUnit
)

func (m *measurement) checkLoss(l events.Loss, made period) (finding, error) {
	window := m.window(made)
	switch err := m.checkStatus(l.Status, m.during(window)); {
	case err != nil:
		return finding{}, err
	case l.Anomaly:
		return finding{}, errors.New("no upper bound is set, so nothing is an anomaly")
	case m.Methods == pm.Direct && l.Status == pm.Failed && l.Tx == nil && l.Sent == nil:
		return finding{}, nil // Without a reply, the tail's counter is unknown.
	case l.Tx == nil || l.Sent == nil || l.Received == nil || *l.Received > *l.Sent:
		return finding{}, errors.New("it should have Tx and the totals, and no more received than sent")
	case l.Rx != nil && m.Modes&pm.TwoWay == 0:
		return finding{}, errors.New("only two-way loss has Rx")
	case l.Rx == nil && m.Modes&pm.TwoWay != 0 && l.Status == pm.Active:
		return finding{}, errors.New("two-way loss should have Rx")
	}
	sent, lost := float64(*l.Sent), float64(*l.Sent-*l.Received)
	if err := within("tx", float64(*l.Tx), onTheWire(lost, sent)); err != nil {
		return finding{}, err
	}
	if m.Methods == pm.Direct {
		return m.checkDirect(l, window)
	}
	return m.checkInferred(l, window)
}

// onTheWire returns what so many losses can read as, in percent.
func onTheWire(lost, trials float64) bounds {
	return exactly(min(100*lost/max(trials, 1), saturation)).widened(lossUnit)
}

// lostOf returns the losses that a percentage on the wire stands for.
func lostOf(trials float64, share events.Percent) bounds {
	if share < saturation-lossUnit {
		return exactly(math.Round(trials * float64(share) / 100))
	}
	return bounds{math.Ceil(trials * saturation / 100), trials}
}

func (m *measurement) checkInferred(l events.Loss, window period) (finding, error) {
	sent, received := float64(*l.Sent), float64(*l.Received)
	if sent != m.probes(m.Report) && sent != m.probes(m.Interval) {
		return finding{}, fmt.Errorf("%v probes leave in the time of a report", m.probes(m.Report))
	}
	forward, reverse := m.directions(window)
	found := finding{steady: !m.during(window).changing, losses: map[string]lossCount{"tx": {trials: sent, lost: exactly(sent - received), chance: forward}}}
	if l.Rx == nil {
		return found, nil
	}
	lost := lostOf(received, *l.Rx)
	found.losses["rx"] = lossCount{trials: received, lost: lost, chance: reverse}
	return found, within("rx", float64(*l.Rx), onTheWire(lost.least, received))
}

// directions returns the chances with which a probe counts as lost on its way out, and its reply on the way back.
func (m *measurement) directions(window period) (tx, rx bounds) {
	c := m.during(window)
	if m.Modes == pm.Loopback {
		return c.roundTrip.loss, bounds{}
	}
	// The numbers of two replies tell how many were lost between them, and not which.
	if window = m.sinceReply(window); m.during(window).losesReplies {
		c = m.during(window)
	}
	tx, rx = c.forward.loss, c.reverse.loss
	if c.forward.copies {
		rx.least = 0 // A probe that arrives twice is answered twice.
	}
	// The replies' numbers tell the directions apart only between two replies, and only if those come in time.
	// Other losses count as Tx.
	if window.from <= m.certain.from || math.Pow(c.roundTrip.loss.most, m.probes(lossThreshold-time.Second)) >= falseAlarm {
		tx.most, rx.least = c.roundTrip.loss.most, 0
	}
	return tx, rx
}

func (m *measurement) checkDirect(l events.Loss, own period) (finding, error) {
	window := m.sinceReply(own)
	window.from -= m.Interval // The counters that ended the last report can be those of any probe in its last interval.
	c := m.during(window)
	sent, lost := float64(*l.Sent), float64(*l.Sent-*l.Received)
	tx := lossCount{trials: sent, lost: exactly(lost), chance: c.forward.loss}
	if c.forward.copies {
		tx.chance.least = 0 // Each duplicate that the tail counts makes up for a loss.
	}
	// A probe can overtake the packets that leave within the range of the delay, or be overtaken by them.
	// Such packets count in a neighbouring report, as does one that is held back when counting begins.
	if c.forward.loss.most > 0 || c.forward.variance > 0 || c.changing {
		tx.traded = 1 + math.Ceil(c.packets.most*(c.forward.delay.most-c.forward.delay.least)/1e6)
	}
	if !m.mayFail(c) {
		tx.due, tx.deferred = c.packets.least*m.Report.Seconds(), c.packets.most*m.Interval.Seconds()+2
	}
	found := finding{steady: !c.changing && sent > 0, losses: map[string]lossCount{"tx": tx}}
	err := within("sent", sent, bounds{0, math.Ceil(c.packets.most * (window.to - window.from).Seconds())})
	if l.Rx != nil && c.reverse.loss.most == 0 {
		err = errors.Join(err, within("rx", float64(*l.Rx), exactly(0)))
	}
	// Rx is that of the replies, whose number is known only if every probe arrives.
	if l.Rx != nil && c.forward.loss.most == 0 && !m.mayFail(c) {
		_, reverse := m.directions(own)
		found.losses["rx"] = lossCount{trials: m.probes(m.Report), lost: lostOf(m.probes(m.Report), *l.Rx), chance: reverse}
	}
	return found, err
}
