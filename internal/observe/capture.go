package observe

import (
	"container/list"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/pcep"
)

const (
	// maxConnections bounds those that are followed at once. Beyond it, the one that began first is dropped.
	maxConnections = 1 << 14
	// maxUndecided is how many records may wait for a sign of which end is the PCE.
	maxUndecided = 64
	// recovery is how long TCP may take to get over a loss, after which messages come on time again.
	recovery = 2 * time.Minute
	// firstEphemeral is where Linux begins the ports that it picks for a caller.
	firstEphemeral = 32768
)

// Totals counts what a capture held, and how much of it could not be judged in full.
type Totals struct {
	Sessions, Messages int
	Partial            int // sessions that lack their beginning, or some packets
	Encrypted          int
}

// Read follows the sessions in a capture, apart from those that have a witness.
// Messages that come without addresses, as in hex, are judged one by one.
func (o *Observer) Read(in io.Reader, options source.Options) (Totals, error) {
	options.Signals = true
	r := reader{Observer: o, ports: append([]uint16{pcep.Port}, options.Ports...), connections: map[[2]netip.AddrPort]*connection{}}
	var failure error
	for record, err := range source.Read(in, options) {
		switch {
		case err != nil:
			failure = err
		case record.Source.IsValid():
			r.add(record)
		case record.Data != nil:
			r.judgeAlone(record)
		}
	}
	for r.order.Len() > 0 {
		r.drop(r.order.Front().Value.(*connection))
	}
	return r.totals, failure
}

// reader sorts the records of one capture by connection.
type reader struct {
	*Observer
	ports       []uint16
	connections map[[2]netip.AddrPort]*connection // by their ends, in order
	order       list.List                         // of *connection, oldest first
	totals      Totals
}

type connection struct {
	key       [2]netip.AddrPort
	place     *list.Element
	undecided []source.Record
	// The rest is set once the roles are known.
	pcc     netip.AddrPort
	session *session // nil if it has a witness
	sides   [2]side

	counted, partial, encrypted, closed bool
}

// side is how far one direction can be trusted. Where a capture begins in the
// middle of a message, what seems to be the next one may be none.
type side struct {
	sound int // how many well-formed messages have come in a row, up to trusted
	heard bool
}

const trusted = 2

func (r *reader) judgeAlone(record source.Record) {
	var role pcep.Role
	if len(record.Data) > 1 {
		role, _ = rules.Sender(pcep.MessageType(record.Data[1]))
	}
	s := newSession(r.Observer, r.identify([2]netip.AddrPort{}), true)
	s.message(role, place{offset: record.Offset}, record.Data)
	r.totals.Messages++
}

func (r *reader) add(record source.Record) {
	key := [2]netip.AddrPort{record.Source, record.Destination}
	slices.SortFunc(key[:], netip.AddrPort.Compare)
	c := r.connections[key]
	if c != nil && c.isFollowedBy(record) {
		r.drop(c)
		c = nil
	}
	if c == nil {
		if len(r.connections) == maxConnections {
			r.drop(r.order.Front().Value.(*connection))
		}
		c = &connection{key: key}
		r.connections[key], c.place = c, r.order.PushBack(c)
	}
	if c.pcc.IsValid() {
		r.take(c, record)
		return
	}
	if record.Data != nil || record.Signal != source.Quiet {
		c.undecided = append(c.undecided, record)
	}
	if pcc, sure := r.findPCC(record); sure || len(c.undecided) == maxUndecided {
		r.decide(c, pcc, sure)
	}
}

// isFollowedBy tells a new connection between the same ports, which speakers that call from port 4189 make.
func (c *connection) isFollowedBy(record source.Record) bool {
	if record.Signal == source.Called || record.Signal == source.Accepted && (c.counted || c.closed) {
		return true
	}
	return c.closed && len(record.Data) > 1 && pcep.MessageType(record.Data[1]) == pcep.TypeOpen && c.sides[c.roleOf(record)].heard
}

// findPCC goes by who called, by a caller's port, or by a message that only one role sends.
func (r *reader) findPCC(record source.Record) (pcc netip.AddrPort, sure bool) {
	from, to := record.Source, record.Destination
	switch {
	case record.Signal == source.Called, slices.Contains(r.ports, to.Port()) && from.Port() >= firstEphemeral && to.Port() < firstEphemeral:
		return from, true
	case record.Signal == source.Accepted, slices.Contains(r.ports, from.Port()) && to.Port() >= firstEphemeral && from.Port() < firstEphemeral:
		return to, true
	case len(record.Data) > 1:
		if role, only := rules.Sender(pcep.MessageType(record.Data[1])); only {
			return [2]netip.AddrPort{from, to}[role], true
		}
	}
	if from.Port() == pcep.Port && to.Port() != pcep.Port {
		return to, false
	}
	return from, false
}

func (r *reader) decide(c *connection, pcc netip.AddrPort, sure bool) {
	c.pcc = pcc
	pce := c.key[1-slices.Index(c.key[:], pcc)]
	if ends := r.identify([2]netip.AddrPort{pcc, pce}); !ends[pcep.PCC].Witnessed && !ends[pcep.PCE].Witnessed {
		r.mu.Lock()
		c.session = r.Observer.add(ends, !sure)
		r.mu.Unlock()
	}
	for _, record := range c.undecided {
		r.take(c, record)
	}
	c.undecided = nil
}

func (c *connection) roleOf(record source.Record) pcep.Role {
	if record.Source == c.pcc {
		return pcep.PCC
	}
	return pcep.PCE
}

func (r *reader) take(c *connection, record source.Record) {
	role, s := c.roleOf(record), c.session
	if s == nil {
		return
	}
	switch record.Signal {
	case source.Called, source.Accepted:
		c.sides[role].sound = trusted
		s.tell(record.Packet, func(j rules.Judge) { j.Connected(role) })
	case source.Closed:
		c.closed = true
		r.remove(s)
	case source.Missing:
		c.sides[role].sound, c.partial = 0, true
		s.tell(record.Packet, func(j rules.Judge) { j.Missed(role) })
	case source.Delayed:
		s.excuse(record.Time.Add(recovery))
	case source.Quiet:
		s.tell(record.Packet, func(j rules.Judge) { j.Elapse(role, record.Time) })
	case source.Encrypted:
		if !c.encrypted {
			c.encrypted = true
			r.config.Events(events.Event{At: s.ends[pcep.PCE].Name, Peer: s.ends[pcep.PCC].Name, Body: events.Warning{Text: Unreadable(s.ends)}})
		}
	default:
		if record.Data != nil {
			r.takeMessage(c, role, record)
		}
	}
}

// Unreadable is the warning about a session that runs over TLS and has no witness.
func Unreadable(ends [2]*Speaker) string {
	return fmt.Sprintf("the session of %s with %s runs over TLS, and neither end is embedded, so its messages cannot be seen",
		ends[pcep.PCC].Name, ends[pcep.PCE].Name)
}

func (r *reader) takeMessage(c *connection, role pcep.Role, record source.Record) {
	side := &c.sides[role]
	if side.sound < trusted {
		m := rules.Read(c.session.ends[role].Codec, record.Data)
		if slices.ContainsFunc(m.Problems, func(p *pcep.DecodeError) bool { return p.Fatal }) {
			side.sound, c.partial = 0, true
			c.session.tell(record.Packet, func(j rules.Judge) { j.Missed(role) })
			return
		}
		side.sound++
		if m.Frame.Type == pcep.TypeOpen {
			side.sound = trusted
		} else if m.Frame.Type != pcep.TypeStartTLS {
			c.partial = true
		}
	}
	side.heard, c.counted = true, true
	r.totals.Messages++
	c.session.message(role, place{record.Time, record.Offset, record.Packet}, record.Data)
}

func (r *reader) drop(c *connection) {
	if !c.pcc.IsValid() && len(c.undecided) > 0 {
		pcc, _ := r.findPCC(c.undecided[0])
		r.decide(c, pcc, false)
	}
	if c.session != nil {
		r.remove(c.session)
	}
	r.order.Remove(c.place)
	delete(r.connections, c.key)
	if !c.counted {
		return
	}
	r.totals.Sessions++
	if c.encrypted {
		r.totals.Encrypted++
	} else if c.partial {
		r.totals.Partial++
	}
}
