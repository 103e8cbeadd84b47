package measure

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/internal/grid"
	"github.com/pceplab/pceplab/measure/internal/stats"
	"github.com/pceplab/pceplab/measure/internal/timers"
	"github.com/pceplab/pceplab/measure/internal/wire"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// Link is the direction of a link that leads away from a node.
type Link struct {
	Device        int        // the index of the interface that probes leave through
	Local, Remote netip.Addr // of the link's two ends
	Transmit      time.Duration
	Interval      time.Duration
	// Sent reads how many bytes the interface has sent. If it is nil, no rate is measured.
	Sent func() (bytes uint64, err error)
}

// LinkMeter measures one Link with STAMP.
type LinkMeter struct {
	node    *Node
	link    Link
	observe func(pm.LinkInterval)
	epoch   time.Time // the start of the first interval
	start   time.Duration

	// The node's lock guards the rest.
	stopped bool
	timer   timers.Timer
	stream  *stream
	track   *stats.LinkTrack
	gauge   stats.Gauge
	due     time.Duration // the end of the interval that the gauge is in
	rates   []linkRate    // of the intervals whose probes are still awaited
}

type linkRate struct {
	end  time.Duration
	rate units.Rate
}

// MeasureLink calls observe after every interval, under the rules of an Observer.
func (n *Node) MeasureLink(link Link, observe func(pm.LinkInterval)) (*LinkMeter, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case n.closed:
		return nil, errClosed
	case !link.Local.IsValid() || link.Local.BitLen() != link.Remote.BitLen():
		return nil, fmt.Errorf("the link's ends, %v and %v, are not addresses of one family", link.Local, link.Remote)
	case link.Transmit < grid.Tick || link.Transmit > link.Interval:
		return nil, fmt.Errorf("transmit %v is not from %v to the interval, %v",
			link.Transmit, grid.Tick, link.Interval)
	case n.sources[link.Local]:
		return nil, fmt.Errorf("the source %v is already being measured", link.Local)
	}
	if err := n.openPorts(1); err != nil {
		return nil, err
	}
	n.sources[link.Local] = true
	m := &LinkMeter{node: n, link: link, observe: observe}
	m.readRate()
	wall := time.Now()
	now := wall.Sub(n.origin)
	m.epoch = wall.Truncate(link.Interval)
	m.start = now - wall.Sub(m.epoch)
	m.due = m.start + link.Interval
	m.stream = n.openStream(streamKind{protocol: pm.STAMP, transmit: link.Transmit}, link.Local, n.nextBeat(), m.update)
	m.track = stats.NewLinkTrack(&m.stream.ledger, m.start, link.Interval)
	m.stream.readers = []reader{m.track}
	m.timer.Fire = m.wake
	m.update(now)
	return m, nil
}

// Stop ends the measurement. It does not wait: one call to the observer may still be under way.
func (m *LinkMeter) Stop() {
	n := m.node
	n.mu.Lock()
	defer n.mu.Unlock()
	if m.stopped {
		return
	}
	m.stopped = true
	delete(n.sources, m.link.Local)
	n.closeStream(m.stream)
	n.schedule(&m.timer, timers.Never)
}

func (m *LinkMeter) readRate() (units.Rate, bool) {
	if m.link.Sent == nil {
		return 0, false
	}
	bytes, err := m.link.Sent()
	return m.gauge.Read(m.node.now(), bytes, err == nil)
}

func (m *LinkMeter) wake(now time.Duration) {
	if n, s := m.node, m.stream; s.ledger.Next <= now {
		test := wire.Test{Sequence: s.sequence, SSID: s.ssid}
		timers.Unpreempted(func() {
			test.Sent = time.Now()
			n.payload = test.Append(n.payload[:0])
			// The kernel refuses to send on a link that is down, and the link has then lost the probe.
			_ = s.port.socket.Send(n.payload, m.link.Local, netip.AddrPortFrom(m.link.Remote, wire.Port), m.link.Device)
		})
		n.record(s, stats.Probe{}, test.Sent)
	}
	m.update(now)
}

// update reports each interval that has ended and whose probes are accounted for.
func (m *LinkMeter) update(now time.Duration) {
	if now >= m.due {
		end := (now - m.start).Truncate(m.link.Interval)
		if rate, ok := m.readRate(); ok {
			m.rates = append(m.rates, linkRate{end, rate})
		}
		m.due = m.start + end + m.link.Interval
	}
	for {
		result, end, ok := m.track.Next(now, m.due-m.start-m.link.Interval)
		if !ok {
			break
		}
		result.Start = m.epoch.Add(end - m.link.Interval)
		for ; len(m.rates) > 0 && m.rates[0].end <= end; m.rates = m.rates[1:] {
			result.Rate, result.HasRate = m.rates[0].rate, true
		}
		m.node.enqueue(func() func() {
			if m.stopped {
				return nil
			}
			return func() { m.observe(result) }
		})
	}
	m.node.schedule(&m.timer, min(m.due, m.stream.settle(now)))
}
