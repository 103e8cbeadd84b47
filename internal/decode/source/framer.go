package source

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/pceplab/pceplab/pcep"
)

// framer cuts a stream of bytes into messages, and finds the next one when it has lost its place.
type framer struct {
	out    *output
	record Record // what the next record starts from; Offset is that of buffer
	buffer []byte

	lost      bool  // buffer may begin anywhere
	skipped   int64 // bytes passed over since then
	startTLS  bool  // the last message was StartTLS
	encrypted bool
}

const (
	tlsHandshake = 0x16
	junkShown    = 16
)

func (f *framer) note(format string, args ...any) {
	r := f.record
	r.Note = fmt.Sprintf(format, args...)
	f.out.emit(r)
}

func (f *framer) emit(data []byte) {
	r := f.record
	r.Data = bytes.Clone(data)
	f.out.emit(r)
}

func (f *framer) advance(n int) {
	f.record.Offset += int64(n)
	f.buffer = f.buffer[n:]
	if len(f.buffer) == 0 {
		f.buffer = nil
	}
}

func (f *framer) add(data []byte) {
	if !f.encrypted {
		f.buffer = append(f.buffer, data...)
		for f.step(false) {
		}
	}
}

// flush ends the stream, or the part of it before a gap.
func (f *framer) flush() {
	for f.step(true) {
	}
	f.reportSkipped()
}

func (f *framer) reportSkipped() {
	if f.skipped > 0 {
		f.note("skipped %d bytes in which no message begins", f.skipped)
		f.signal(f.record, Missing)
		f.skipped = 0
	}
}

// step consumes some of the buffer, and reports false if it needs more. When
// the stream is over, it waits for nothing.
func (f *framer) step(over bool) bool {
	if len(f.buffer) == 0 {
		return false
	}
	if f.startTLS && f.buffer[0] == tlsHandshake {
		f.note("the rest is encrypted with TLS")
		f.signal(f.record, Encrypted)
		f.encrypted, f.buffer = true, nil
		return false
	}
	if f.lost {
		at, found := search(f.buffer, over)
		f.skipped += int64(at)
		f.advance(at)
		if found {
			f.lost = false
			f.reportSkipped()
		}
		return found
	}
	n, err := pcep.MessageLength(f.buffer)
	switch {
	case !over && (len(f.buffer) < pcep.HeaderLength || err == nil && len(f.buffer) < n):
		return false
	case err != nil:
		n, _ = search(f.buffer[1:], over)
		n, f.lost = min(1+n, junkShown), true
	default:
		n = f.trim(min(n, len(f.buffer)))
		if !knownType(f.buffer[1]) { // if it is broken too, it only happened to look like a header
			_, err := pcep.ParseFrame(f.buffer[:n])
			f.lost = err != nil
		}
	}
	f.startTLS = n == pcep.HeaderLength && pcep.MessageType(f.buffer[1]) == pcep.TypeStartTLS
	f.emit(f.buffer[:n])
	f.advance(n)
	return true
}

// trim shortens a broken message to where a sound one begins within it, so
// that a wrong length or a cut does not swallow what follows.
func (f *framer) trim(n int) int {
	if _, err := pcep.ParseFrame(f.buffer[:n]); err == nil || n <= pcep.HeaderLength {
		return n
	}
	for at := pcep.HeaderLength; at < n; at++ {
		if judge(f.buffer[at:]) == likely {
			return at
		}
	}
	return n
}

// search returns where the first message begins, or else how much can be discarded.
func search(b []byte, over bool) (at int, found bool) {
	for at := range b {
		if v := judge(b[at:]); v == likely || v == undecided && !over {
			return at, v == likely
		}
	}
	return len(b), false
}

func knownType(t byte) bool { return t >= byte(pcep.TypeOpen) && t <= byte(pcep.TypeStartTLS) }

type verdict uint8

const (
	unlikely verdict = iota
	undecided
	likely
)

// enoughObjects in a row settle the question, which keeps the search linear.
const enoughObjects = 16

// judge says whether a message begins at b: a known type, and objects that fill its length exactly.
func judge(b []byte) verdict {
	const versionOne = 0x20
	if b[0] != versionOne {
		return unlikely
	}
	if len(b) < pcep.HeaderLength {
		return undecided
	}
	t, length := pcep.MessageType(b[1]), int(binary.BigEndian.Uint16(b[2:]))
	bare := t == pcep.TypeKeepalive || t == pcep.TypeStartTLS
	if !knownType(b[1]) || length < pcep.HeaderLength || length%4 != 0 || bare != (length == pcep.HeaderLength) {
		return unlikely
	}
	for at, objects := pcep.HeaderLength, 0; at < length && objects < enoughObjects; objects++ {
		if at+pcep.HeaderLength > len(b) {
			return undecided
		}
		n := int(binary.BigEndian.Uint16(b[at+2:]))
		if b[at] == 0 || b[at+1]>>4 == 0 || n < pcep.HeaderLength || n%4 != 0 || at+n > length {
			return unlikely
		}
		at += n
	}
	return likely
}
