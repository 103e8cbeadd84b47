package source

import "github.com/gopacket/gopacket/layers"

// Signal is what TCP shows about one direction of a connection, apart from its messages.
type Signal uint8

// The signals. Each is about the record's Source.
const (
	Called    Signal = iota + 1 // it opened the connection
	Accepted                    // it answered the call
	Closed                      // it ended the connection
	Missing                     // it sent bytes that the capture lacks, or has not shown yet
	Delayed                     // a segment came twice or out of order, or a window closed, so times mean little
	Quiet                       // it has sent nothing more up to this time
	Encrypted                   // the rest is TLS
)

// finLength is what a FIN adds to the sequence numbers.
const finLength = 1

// signal tells of this direction, at the time of a packet of either.
func (f *framer) signal(packet Record, s Signal) {
	if f.out.signals {
		r := f.record
		r.Packet, r.Time, r.Signal = packet.Packet, packet.Time, s
		f.out.emit(r)
	}
}

// signalTiming says what a segment shows about when its sender had something to say.
func (f *flow) signalTiming(s segment, tcp *layers.TCP) {
	switch ahead := f.ahead(s.seq); {
	case tcp.SYN || tcp.RST:
	case len(s.data) > 0 && ahead != 0, tcp.Window == 0:
		f.signal(s.from, Delayed)
	case ahead > finLength:
		f.signal(s.from, Missing)
	case len(s.data) == 0 && ahead == 0 && len(f.buffer) == 0 && !f.encrypted:
		f.signal(s.from, Quiet)
	}
}
