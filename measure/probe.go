package measure

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/measure/internal/stats"
	"github.com/pceplab/pceplab/measure/internal/timers"
	"github.com/pceplab/pceplab/measure/internal/wire"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// encodedPath is a Path with its routes in wire format.
type encodedPath struct {
	Path
	forward  wire.Route // into the LSP
	reverse  wire.Route // from the tail to the head, for the Return Path TLV
	loopback wire.Route // both in turn, for a probe that the tail only forwards
}

func encodePath(p Path) (encodedPath, error) {
	longest := wire.MaxLabels
	if p.Dataplane == te.SRv6 {
		longest = wire.MaxSIDs - 1
	}
	switch {
	case !p.Source.IsValid() || p.Source.BitLen() != p.Tail.BitLen():
		return encodedPath{}, fmt.Errorf("the path's ends, %v and %v, are not addresses of one family",
			p.Source, p.Tail)
	case p.Dataplane == te.SRv6 && (!p.Source.Is6() || !p.Binding.SID.Is6()):
		return encodedPath{}, errors.New("an SRv6 path needs IPv6 ends and a binding SID")
	case p.Dataplane != te.SRv6 && len(p.Return) == 0:
		return encodedPath{}, errors.New("an MPLS path needs labels that lead back")
	case len(p.Return) > longest:
		return encodedPath{}, fmt.Errorf("the way back has %d segments, and a probe holds %d", len(p.Return), longest)
	}
	return encodedPath{
		Path:     p,
		forward:  wire.NewRoute(p.Dataplane, p.Binding),
		reverse:  wire.NewRoute(p.Dataplane, p.Return...),
		loopback: wire.NewRoute(p.Dataplane, slices.Insert(slices.Clone(p.Return), 0, p.Binding)...),
	}, nil
}

func (c *encodedPath) counters() (packets, bytes uint64, err error) {
	if c.Counters == nil {
		return 0, 0, errors.New("the path has no counters")
	}
	return c.Counters()
}

// newBuffer has room for a probe on a long path. Growing it between a timestamp
// and the packet's departure could run the garbage collector.
func newBuffer() []byte { return make([]byte, 0, 1024) }

// send injects the probe that is due on s.
func (m *Meter) send(s *stream) {
	n, c := m.node, &m.route
	var p stats.Probe
	direct := m.loss.stream == s && countsData(m.config.Loss.Schedule) && s.protocol != pm.TWAMP
	if direct {
		packets, bytes, err := c.counters()
		p.Transmitted, p.Volume, p.Counted = uint32(packets), bytes, err == nil
	}
	var now time.Time
	timers.Unpreempted(func() {
		now = time.Now()
		etherType := m.compose(s, &p, now, direct)
		p.Unsent = n.network.Inject(etherType, n.packet) != nil
	})
	n.record(s, p, now)
}

// compose writes a probe into the node's packet buffer, and its size into p.
func (m *Meter) compose(s *stream, p *stats.Probe, now time.Time, direct bool) (etherType uint16) {
	n, c := m.node, &m.route
	route, to := c.forward, netip.AddrPortFrom(c.Tail, wire.Port)
	if s.loopback {
		route, to = c.loopback, s.address.udp
	}

	etherType = wire.EtherMPLS
	if s.protocol == pm.MPLSPM {
		channel := wire.ChannelFor(slices.Contains(m.delay.streams, s), m.loss.stream == s, direct)
		query := wire.NewQuery(channel, s.address.session, s.sequence, p.Transmitted, now)
		query.Source = c.Source
		query.Loopback = s.loopback
		query.Response = s.loopback // a looped query poses as a response (RFC 9779, section 4.2.3)
		if !s.loopback {
			query.Return = c.reverse
		}
		n.packet = query.Append(n.packet[:0], route)
		p.Size = uint16(len(n.packet) - len(route.Labels))
	} else {
		test := wire.Test{Sequence: s.sequence, Sent: now, SSID: s.ssid, Direct: direct, Transmitted: p.Transmitted}
		if s.protocol == pm.STAMP && !s.loopback {
			test.Destination, test.Return = c.Tail, c.reverse
		}
		n.payload = test.Append(n.payload[:0])
		n.packet, etherType = route.AppendUDP(n.packet[:0], s.address.udp, to, n.payload)
		p.Size = wire.DatagramSize(c.Source, n.payload)
	}
	return etherType
}
