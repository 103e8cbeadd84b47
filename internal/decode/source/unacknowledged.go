package source

import (
	"bytes"
	"container/list"

	"github.com/gopacket/gopacket/layers"
)

// A segment's acknowledgment shows whether its sender had received bytes that the
// capture lacks. In a capture that was made up or scrubbed it may show nothing. Such a
// segment is then held until the other direction's next, whose sequence number tells instead.

// maxHeld is how many segments of one direction wait for that.
const maxHeld = 64

type heldSegment struct {
	from Record
	tcp  layers.TCP
}

// isAcknowledgedBy reports whether a segment of the other direction says how much of f has arrived.
func (f *flow) isAcknowledgedBy(tcp *layers.TCP) bool { return tcp.ACK && int32(tcp.Ack-f.first) >= 0 }

// hold keeps a copy of one of f's own segments.
func (f *flow) hold(r Record, tcp *layers.TCP) {
	if len(f.held) == maxHeld {
		f.releaseHeld()
	}
	s := heldSegment{r, layers.TCP{Seq: tcp.Seq, FIN: tcp.FIN, Window: tcp.Window}}
	s.tcp.Payload = bytes.Clone(tcp.Payload)
	f.held, f.heldSize = append(f.held, s), f.heldSize+len(tcp.Payload)+overhead
}

func (f *flow) releaseHeld() {
	for _, s := range f.held {
		f.add(s.from, &s.tcp)
	}
	f.held, f.heldSize = nil, 0
}

// addWithReverse takes a segment of a flow whose other direction has been seen.
func (all *flows) addWithReverse(own, reverse *list.Element, r Record, tcp *layers.TCP) {
	other := reverse.Value.(*flow)
	if len(other.held) > 0 {
		all.change(own, func(f *flow) { f.acknowledged(r, tcp.Seq) })
		all.change(reverse, (*flow).releaseHeld)
	}
	all.change(own, func(f *flow) {
		if !tcp.SYN && !tcp.RST && !other.isAcknowledgedBy(tcp) {
			f.hold(r, tcp)
			return
		}
		f.releaseHeld()
		f.add(r, tcp)
	})
}
