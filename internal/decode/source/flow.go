package source

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/gopacket/gopacket/layers"
)

// maxWaiting bounds what waits behind a hole. Beyond it the hole is taken for a gap in the capture.
const maxWaiting = 4 << 20

// flow puts one direction of a TCP connection back in order.
type flow struct {
	framer
	first, next uint32    // sequence numbers: of the first byte, and of the one that is due
	waiting     []segment // ahead of next, in order
	waitingSize int
	held        []heldSegment
	heldSize    int
}

type segment struct {
	from Record
	seq  uint32
	data []byte
}

func newFlow(r Record, tcp *layers.TCP, out *output) *flow {
	f := &flow{framer: framer{out: out, record: r, lost: !tcp.SYN}, first: tcp.Seq}
	if tcp.SYN {
		f.first++
	}
	f.next = f.first
	switch {
	case !tcp.SYN:
	case tcp.ACK:
		f.signal(r, Accepted)
	default:
		f.signal(r, Called)
	}
	return f
}

func (f *flow) size() int { return len(f.buffer) + f.waitingSize + f.heldSize }

// ahead is how far seq is past the byte that is due, allowing for the numbers wrapping round.
func (f *flow) ahead(seq uint32) int64 { return int64(int32(seq - f.next)) }

func (f *flow) add(r Record, tcp *layers.TCP) {
	s := segment{r, tcp.Seq, tcp.Payload}
	if tcp.SYN {
		s.seq++
	}
	f.signalTiming(s, tcp)
	switch {
	case len(s.data) == 0 || tcp.RST:
	case f.ahead(s.seq) <= 0:
		f.deliver(s)
		f.release(true)
	default:
		s.data = bytes.Clone(s.data)
		i, _ := slices.BinarySearchFunc(f.waiting, f.ahead(s.seq), func(w segment, at int64) int { return cmp.Compare(f.ahead(w.seq), at) })
		f.waiting, f.waitingSize = slices.Insert(f.waiting, i, s), f.waitingSize+len(s.data)+overhead
		for f.waitingSize > maxWaiting {
			f.skipGap()
		}
	}
	if tcp.FIN && f.ahead(s.seq+uint32(len(s.data))) == 0 {
		f.flush()
	}
	if tcp.FIN || tcp.RST {
		f.signal(r, Closed)
	}
}

// deliver passes on the part of a segment that is not a retransmission.
func (f *flow) deliver(s segment) {
	if seen := -f.ahead(s.seq); seen < int64(len(s.data)) {
		f.record.Packet, f.record.Time = s.from.Packet, s.from.Time
		f.next += uint32(len(s.data[seen:]))
		f.framer.add(s.data[seen:])
	}
}

// release delivers the segments that are due. If a late packet filled the hole
// before them, they count as arriving with it, as they did for the receiver.
func (f *flow) release(filled bool) {
	for len(f.waiting) > 0 && f.ahead(f.waiting[0].seq) <= 0 {
		s := f.waiting[0]
		if filled {
			s.from = f.record
		}
		f.waiting[0] = segment{}
		f.waiting, f.waitingSize = f.waiting[1:], f.waitingSize-len(s.data)-overhead
		f.deliver(s)
	}
}

// acknowledged gives up on holes that the receiver did not have, since nothing will be sent again for them.
func (f *flow) acknowledged(by Record, ack uint32) {
	for len(f.waiting) > 0 && f.ahead(ack) >= f.ahead(f.waiting[0].seq) {
		f.skipGap()
	}
	if f.ahead(ack) > finLength {
		f.signal(by, Missing)
	}
}

// skipGap goes on at the first waiting segment. The message that the gap cuts is not the sender's fault, and is dropped.
func (f *flow) skipGap() {
	missing := f.ahead(f.waiting[0].seq)
	f.lost = true
	f.flushCut()
	f.record.Packet, f.record.Time = f.waiting[0].from.Packet, f.waiting[0].from.Time
	if !f.encrypted {
		f.note("the capture lacks %d bytes", missing)
	}
	f.signal(f.record, Missing)
	f.record.Offset += missing
	f.next = f.waiting[0].seq
	f.release(false)
}

// flushCut drops a message that the capture has only the beginning of.
func (f *flow) flushCut() {
	if len(f.buffer) > 0 {
		f.note("the capture has only %d bytes of a message", len(f.buffer))
		f.advance(len(f.buffer))
	}
	f.reportSkipped()
}

// finish ends a flow whose end the capture may not have.
func (f *flow) finish() {
	f.releaseHeld()
	for len(f.waiting) > 0 {
		f.skipGap()
	}
	// A wrong length, rather than the capture's end, is to blame if messages follow within it.
	if len(f.buffer) > 0 && (f.lost || f.trim(len(f.buffer)) < len(f.buffer)) {
		f.flush()
	}
	f.flushCut()
}
