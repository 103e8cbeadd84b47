package measure

import (
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/measure/internal/socket"
	"github.com/pceplab/pceplab/measure/internal/timers"
	"github.com/pceplab/pceplab/measure/internal/wire"
)

// host is the node as the far end of a probe.
type host struct{ Network }

// SourceFor asks the kernel.
func (h host) SourceFor(addr netip.Addr) netip.Addr {
	conn, err := h.ListenUDP(netip.AddrPort{})
	if err != nil {
		return netip.Addr{}
	}
	defer conn.Close()
	return socket.SourceFor(conn, addr)
}

// reflector is a stateful STAMP Session-Reflector, which serves TWAMP Light too (RFC 8762, section 4.6).
type reflector struct {
	host     host
	socket   *socket.Socket
	sessions sessions
	packet   []byte
}

func (r *reflector) reflect(packet []byte, arrival wire.Arrival) {
	reply, ok := wire.Reflect(packet, arrival, &r.host)
	if !ok {
		return
	}
	key := sessionKey{from: arrival.From, to: arrival.To, id: uint32(reply.SSID)}
	number := r.sessions.number(key, reply.Sequence, reply.Timestamp, arrival.Time)
	if !reply.Silent {
		timers.Unpreempted(func() { r.send(&reply, number, arrival) })
	}
}

func (r *reflector) send(reply *wire.Reflection, number uint32, arrival wire.Arrival) {
	switch to := arrival.From.Addr(); {
	case reply.SameLink:
		if r.socket.Send(reply.Finish(number, time.Now()), reply.Source, arrival.From, arrival.Device) == nil {
			return
		}
		reply.Decline()
	case !reply.Return.Empty() || to.Is6() && to.IsGlobalUnicast():
		// Linux acts on a node's own SIDs only in packets that it receives, and the
		// route back to an SRv6 head may begin with one.
		var etherType uint16
		from := netip.AddrPortFrom(reply.Source, wire.Port)
		r.packet, etherType = reply.Return.AppendUDP(r.packet[:0], from, arrival.From, reply.Finish(number, time.Now()))
		err := r.host.Inject(etherType, r.packet)
		if err == nil {
			return
		}
		reply.Decline()
	}
	// A reply that cannot be sent is lost, and the Session-Sender measures the loss.
	_ = r.socket.Send(reply.Finish(number, time.Now()), reply.Source, arrival.From, 0)
}

// responder answers RFC 6374 queries. The node's own probes come back on the same channel.
type responder struct {
	host         host
	channel, udp *socket.Socket // for responses on the same link, and out of band
	returned     func(m *wire.Message, size uint16, at time.Time)
	sessions     sessions
	message      wire.Message
	packet       []byte
}

func (r *responder) respond(packet []byte, arrival wire.Arrival) {
	var ok bool
	r.message, ok = wire.ParseMessage(packet)
	if !ok {
		return
	}
	switch m := &r.message; {
	case m.WantsResponse():
		key := sessionKey{from: netip.AddrPortFrom(m.Source, 0), id: m.Session}
		if !m.Source.IsValid() {
			key.device = arrival.Device
		}
		number := r.sessions.number(key, m.Sequence(), m.Timestamps[0], arrival.Time)
		response := m.Respond(&r.host, number, arrival.Time)
		// A response that cannot be sent is measured as lost.
		timers.Unpreempted(func() { _ = r.send(&response, m, arrival) })
	case m.Response:
		r.returned(m, uint16(len(packet)), arrival.Time)
	}
}

// send takes the way back that the query asks for (RFC 9779, section 4.2).
func (r *responder) send(response, query *wire.Message, arrival wire.Arrival) error {
	if to, ok := query.OutOfBand(); ok {
		anyAddress := netip.IPv6Unspecified()
		if to.Addr().Is4() {
			anyAddress = netip.IPv4Unspecified()
		}
		r.packet = response.AppendForUDP(r.packet[:0])
		return r.udp.Send(r.packet, anyAddress, to, 0)
	}
	response.Depart(time.Now())
	r.packet = response.Append(r.packet[:0], query.Return)
	if query.Return.Empty() {
		return r.channel.SendBack(r.packet, arrival)
	}
	return r.host.Inject(wire.EtherMPLS, r.packet)
}
