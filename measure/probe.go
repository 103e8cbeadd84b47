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

// course is a Path with its routes in wire format.
type course struct {
	Path
	out, back, around wire.Route
}

func newCourse(p Path) (course, error) {
	longest := wire.MaxLabels
	if p.Dataplane == te.SRv6 {
		longest = wire.MaxSIDs - 1
	}
	switch {
	case !p.Source.IsValid() || p.Source.BitLen() != p.Tail.BitLen():
		return course{}, fmt.Errorf("the path's ends, %v and %v, are not addresses of one family", p.Source, p.Tail)
	case p.Dataplane == te.SRv6 && (!p.Source.Is6() || !p.Binding.SID.Is6()):
		return course{}, errors.New("an SRv6 path needs IPv6 ends and a binding SID")
	case p.Dataplane != te.SRv6 && len(p.Return) == 0:
		return course{}, errors.New("an MPLS path needs labels that lead back")
	case len(p.Return) > longest:
		return course{}, fmt.Errorf("the way back has %d segments, and a probe holds %d", len(p.Return), longest)
	}
	return course{
		Path: p,
		out:  wire.NewRoute(p.Dataplane, p.Binding), back: wire.NewRoute(p.Dataplane, p.Return...),
		around: wire.NewRoute(p.Dataplane, slices.Insert(slices.Clone(p.Return), 0, p.Binding)...),
	}, nil
}

func (c *course) counters() (packets, bytes uint64, err error) {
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
	n, c := m.node, &m.course
	var p stats.Probe
	direct := m.loss.stream == s && m.config.Loss.Methods == pm.Direct && s.protocol != pm.TWAMP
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
	n, c := m.node, &m.course
	route, to := c.out, netip.AddrPortFrom(c.Tail, wire.Port)
	if s.loopback {
		route, to = c.around, s.address.udp
	}

	etherType = wire.EtherMPLS
	if s.protocol == pm.MPLSPM {
		channel := wire.ChannelFor(slices.Contains(m.delay.streams, s), m.loss.stream == s, direct)
		query := wire.NewQuery(channel, s.address.session, s.sequence, p.Transmitted, now)
		// A looped query poses as a response (RFC 9779, section 4.2.3).
		if query.Source, query.Loopback, query.Response = c.Source, s.loopback, s.loopback; !s.loopback {
			query.Return = c.back
		}
		n.packet = query.Append(n.packet[:0], route)
		p.Size = uint16(len(n.packet) - len(route.Labels))
	} else {
		test := wire.Test{Sequence: s.sequence, Sent: now, SSID: s.ssid, Direct: direct, Transmitted: p.Transmitted}
		if s.protocol == pm.STAMP && !s.loopback {
			test.Destination, test.Return = c.Tail, c.back
		}
		n.payload = test.Append(n.payload[:0])
		n.packet, etherType = route.AppendUDP(n.packet[:0], s.address.udp, to, n.payload)
		p.Size = wire.DatagramSize(c.Source, n.payload)
	}
	return etherType
}
