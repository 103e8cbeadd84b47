package pcep

import (
	"math"
	"net/netip"
	"time"
)

// encoder appends one message to b. Lengths are filled in afterwards; one that
// overflows makes the message too long as well, which Append checks.
type encoder struct {
	*Codec
	b     []byte
	start int // of the message
}

// begin starts an object, which end completes.
func (e *encoder) begin(class Class, typ uint8, flags uint32) (start int) {
	e.b = append(e.b, byte(class), typ<<4|byte(flags), 0, 0)
	return len(e.b) - HeaderLength
}

func (e *encoder) end(start int) {
	e.pad(start)
	be.PutUint16(e.b[start+2:], uint16(len(e.b)-start))
}

func (e *encoder) pad(start int) {
	for (len(e.b)-start)%4 != 0 {
		e.b = append(e.b, 0)
	}
}

func (e *encoder) words(words ...uint32) {
	for _, w := range words {
		e.b = be.AppendUint32(e.b, w)
	}
}

// object appends an object whose body is whole words.
func (e *encoder) object(class Class, typ uint8, flags uint32, words ...uint32) {
	start := e.begin(class, typ, flags)
	e.words(words...)
	e.end(start)
}

func (e *encoder) objects(objects []Object) {
	for _, o := range objects {
		start := e.begin(o.Class, o.Type, uint32(o.Reserved&3)<<2|bit(o.Mandatory, flagP)|bit(o.Ignored, flagI))
		e.b = append(e.b, o.Body...)
		e.end(start)
	}
}

// addresses appends each address in one family, so that a mix cannot break an object's layout.
func (e *encoder) addresses(ipv6 bool, all ...netip.Addr) {
	for _, a := range all {
		wide := a.As16()
		if ipv6 {
			e.b = append(e.b, wide[:]...)
		} else {
			e.b = append(e.b, wide[12:]...)
		}
	}
}

func bit(set bool, mask uint32) uint32 {
	if set {
		return mask
	}
	return 0
}

func floatBits[F ~float32 | ~float64](v F) uint32 { return math.Float32bits(float32(v)) }

// count rounds v to a whole number from 0 to most.
func count(v float64, most uint32) uint32 {
	if v > 0 {
		return uint32(min(math.Round(v), float64(most)))
	}
	return 0
}

// ticks counts the units in d, up to most.
func ticks(d, unit time.Duration, most uint32) uint32 { return count(float64(d)/float64(unit), most) }
