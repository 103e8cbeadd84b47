package measure

import (
	"errors"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/measure/internal/stats"
	"github.com/pceplab/pceplab/measure/internal/wire"
	"github.com/pceplab/pceplab/pm"
)

// streamKind is what features must agree on to share their probes.
type streamKind struct {
	protocol pm.Protocol
	transmit time.Duration
	loopback bool
}

// returnAddress leads from a packet that came back to its stream: an address
// and a port, or the session of an RFC 6374 message.
type returnAddress struct {
	udp     netip.AddrPort
	session uint32
}

// stream is one periodic flow of probes. The node's lock guards it.
type stream struct {
	streamKind
	address  returnAddress
	port     port
	ssid     uint16
	sequence uint32 // of the next probe
	ledger   stats.Ledger
	readers  []reader
	update   func(now time.Duration) // has the readers look at the ledger
}

// reader is a feature's place in a ledger.
type reader interface {
	Index() int64
	Deadline() time.Duration
}

// openStream starts a stream whose replies come to source. Unless it is MPLS-PM,
// the node must have a port that no other stream from source uses.
func (n *Node) openStream(kind streamKind, source netip.Addr, now time.Duration, update func(time.Duration)) *stream {
	n.sessions++
	s := &stream{streamKind: kind, update: update}
	s.ledger = stats.Ledger{Transmit: kind.transmit, Next: n.firstProbe(now, kind.transmit)}
	if kind.protocol == pm.MPLSPM {
		const dsBits = 6
		s.address.session = n.sessions << dsBits
	} else {
		s.port = n.ports[n.freePort(source)]
		s.address.udp = netip.AddrPortFrom(source, s.port.number)
	}
	if kind.protocol == pm.STAMP {
		s.ssid = uint16((n.sessions-1)%math.MaxUint16 + 1) // never 0 (RFC 8972, section 3)
	}
	n.streams[s.address] = s
	return s
}

// freePort returns the index of the first port that no stream from source uses, which may be yet to open.
func (n *Node) freePort(source netip.Addr) int {
	for i, p := range n.ports {
		if n.streams[returnAddress{udp: netip.AddrPortFrom(source, p.number)}] == nil {
			return i
		}
	}
	return len(n.ports)
}

func (n *Node) closeStream(s *stream) { delete(n.streams, s.address) }

func (s *stream) release(r reader) {
	s.readers = slices.DeleteFunc(s.readers, func(other reader) bool { return other == r })
}

// record notes a probe that was stamped at sent.
func (n *Node) record(s *stream, p stats.Probe, sent time.Time) {
	p.Sent, p.Timestamp = sent.Sub(n.origin), sent.UnixNano()
	if !p.Unsent {
		s.sequence++
		n.countProbe(s.ledger.Next, p.Sent, s.transmit)
	}
	s.ledger.Record(p)
}

// settle forgets the probes that every reader has passed, and returns when the stream next needs attention.
func (s *stream) settle(now time.Duration) time.Duration {
	needed, deadline := int64(math.MaxInt64), s.ledger.Next
	for _, r := range s.readers {
		needed, deadline = min(needed, r.Index()), min(deadline, r.Deadline())
	}
	s.ledger.Trim(now, needed)
	return deadline
}

func (n *Node) receiveUDP(port uint16, packet []byte, arrival wire.Arrival) {
	n.mu.Lock()
	defer n.mu.Unlock()
	s := n.streams[returnAddress{udp: netip.AddrPortFrom(arrival.To, port)}]
	if s == nil {
		return
	}
	parse := wire.ParseReflected
	if s.loopback {
		parse = wire.ParseLooped
	}
	reply, err := parse(packet)
	if err == nil && n.neverSent(s, reply.Sent) {
		err = errors.New("its Sender Timestamp is that of no probe (RFC 5357, section 4.2.1)")
	}
	// After a change of mode, packets of the other kind may still come to the stream's port.
	looped := arrival.From == s.address.udp
	if err == nil {
		s.answer(n.now(), reply, wire.DatagramSize(arrival.To, packet), arrival.Time)
	} else if looped == s.loopback {
		n.noteUnreadable(arrival.From.Addr(), err)
	}
}

func (n *Node) receiveMessage(m *wire.Message, size uint16, at time.Time) {
	n.mu.Lock()
	defer n.mu.Unlock()
	s := n.streams[returnAddress{session: m.Session}]
	if reply, ok := m.Reply(); ok && s != nil && s.loopback == m.Loopback {
		s.answer(n.now(), reply, size, at)
	}
}

// answer takes a reply that the kernel received at the given time.
func (s *stream) answer(now time.Duration, r wire.Reply, size uint16, at time.Time) {
	roundTrip := at.Sub(r.Sent)
	a := stats.Answer{
		OneWay: -1, TwoWay: -1, Size: size,
		Number: r.Number, Numbered: r.Numbered, Delivered: r.Delivered, Counted: r.Counted,
	}
	if s.loopback {
		a.TwoWay = roundTrip
	} else if r.Timed {
		a.OneWay, a.TwoWay = r.Received.Sub(r.Sent), roundTrip-r.Returned.Sub(r.Received)
	}
	s.ledger.Answer(now, r.Sent.UnixNano(), roundTrip, r.Transmitted, a)
	s.update(now)
}
