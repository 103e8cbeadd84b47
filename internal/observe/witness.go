package observe

import (
	"bytes"
	"net"
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/internal/speaker/witness"
	"github.com/pceplab/pceplab/pcep"
)

// Witness is a witness.Witness for the speakers that Identify calls Witnessed.
//
// Where both ends are, each hands in what it receives, so that a message counts
// when it has arrived. Otherwise the one end hands in both directions.
func (o *Observer) Witness(role pcep.Role, conn net.Conn) witness.Watcher {
	var addresses [2]netip.AddrPort
	addresses[role], addresses[other(role)] = addressOf(conn.LocalAddr()), addressOf(conn.RemoteAddr())
	ends := o.identify(addresses)
	w := &watcher{role: role, alone: !ends[other(role)].Witnessed, key: addresses[pcep.PCC]}

	o.mu.Lock()
	defer o.mu.Unlock()
	if waiting := o.shared[w.key]; waiting != nil && !w.alone && waiting.role != role {
		w.session = waiting.session
		delete(o.shared, w.key)
		return w
	}
	w.session = o.add(ends, false)
	w.session.judge.Connected(pcep.PCC)
	w.session.judge.Connected(pcep.PCE)
	if !w.alone {
		o.shared[w.key] = w
	}
	return w
}

func addressOf(address net.Addr) netip.AddrPort {
	parsed, _ := netip.ParseAddrPort(address.String()) // Identify names the zero address too
	return netip.AddrPortFrom(parsed.Addr().Unmap(), parsed.Port())
}

func (o *Observer) identify(addresses [2]netip.AddrPort) [2]*Speaker {
	return [2]*Speaker{
		pcep.PCC: o.config.Identify(pcep.PCC, addresses[pcep.PCC].Addr()),
		pcep.PCE: o.config.Identify(pcep.PCE, addresses[pcep.PCE].Addr()),
	}
}

// watcher is one embedded end of a session. Its speaker calls Sent under one lock, and the rest on one goroutine.
type watcher struct {
	session *session
	role    pcep.Role
	alone   bool
	key     netip.AddrPort

	sent, received int64
	unsent         []byte // the beginning of a message that a send step has cut
}

func (w *watcher) Sent(data []byte) {
	if !w.alone {
		return
	}
	w.unsent = append(w.unsent, data...)
	for len(w.unsent) >= pcep.HeaderLength {
		length, err := pcep.MessageLength(w.unsent)
		if err != nil {
			length = len(w.unsent)
		}
		if length > len(w.unsent) {
			return
		}
		w.session.message(w.role, place{time: time.Now(), offset: w.sent}, bytes.Clone(w.unsent[:length]))
		w.sent, w.unsent = w.sent+int64(length), w.unsent[length:]
	}
}

func (w *watcher) Received(message []byte) {
	w.session.message(other(w.role), place{time: time.Now(), offset: w.received}, bytes.Clone(message))
	w.received += int64(len(message))
}

func (w *watcher) Ended() {
	o := w.session.observer
	o.remove(w.session)
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.shared[w.key] == w {
		delete(o.shared, w.key)
	}
}
