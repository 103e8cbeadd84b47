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

// Owns asks the kernel, which reaches a local address from that same address.
func (h host) Owns(addr netip.Addr) bool {
	conn, err := h.ListenUDP(netip.AddrPort{})
	if err != nil {
		return false
	}
	defer conn.Close()
	return socket.SourceFor(conn, addr) == addr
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
	// Linux acts on a node's own SIDs only in packets that it receives, and the
	// route back to an SRv6 head may begin with one.
	if to := arrival.From.Addr(); !reply.Return.Empty() || to.Is6() && to.IsGlobalUnicast() {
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
	host     host
	returned func(m *wire.Message, size uint16, at time.Time)
	sessions sessions
	message  wire.Message
	packet   []byte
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
		number := r.sessions.number(key, m.Number, m.Timestamps[0], arrival.Time)
		response := m.Respond(&r.host, number, arrival.Time)
		timers.Unpreempted(func() {
			response.Depart(time.Now())
			r.packet = response.Append(r.packet[:0], m.Return)
			_ = r.host.Inject(wire.EtherMPLS, r.packet) // a response that cannot be sent is measured as lost
		})
	case m.Response:
		r.returned(m, uint16(len(packet)), arrival.Time)
	}
}
