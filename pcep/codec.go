// Package pcep is the Path Computation Element Protocol: its wire format and
// its session state machine.
//
// The wire format has two levels. A [Frame] is a message as a list of objects,
// and encodes back to the very bytes that it came from. A [Message], such as
// [PCRpt], is what those objects mean, in real units; a [Codec] converts it. A
// [Session] carries messages over a connection.
//
// It covers RFC 5440, 5441, 5521, 5541, 8231, 8233, 8253, 8281, 8306, 8408, 8664,
// 8697, 8745, 8800, 9059, 9603, 9604, 9862 and 9863, draft-ietf-pce-multipath,
// draft-gandhi-pce-pm and the PRECISION METRIC draft.
package pcep

import (
	"errors"
	"fmt"
)

// Codec converts between messages and bytes. It is safe for concurrent use.
type Codec struct {
	points  CodePoints
	dialect Dialect
}

// NewCodec returns a codec for code points that have passed Validate.
func NewCodec(points CodePoints, dialect Dialect) *Codec {
	return &Codec{points: points, dialect: dialect}
}

// CodePoints returns the codec's code points.
func (c *Codec) CodePoints() CodePoints { return c.points }

// Dialect returns the codec's dialect.
func (c *Codec) Dialect() Dialect { return c.dialect }

// Message is a pointer to one of Open, Keepalive, PCReq, PCRep, PCNtf, PCErr,
// Close, PCRpt, PCUpd, PCInitiate and StartTLS, or to a Frame for any other type.
type Message interface {
	MessageType() MessageType
	encode(*encoder)
}

// Decode reads exactly one message, which shares no memory with data.
//
// The error wraps a *DecodeError for each rule that is broken. A message can
// come with an error: it then holds the requests or reports that were sound.
func (c *Codec) Decode(data []byte) (Message, error) {
	m, problems := c.decode(data, nil)
	return m, joinProblems(problems)
}

func joinProblems(problems []*DecodeError) error {
	if len(problems) == 0 {
		return nil
	}
	errs := make([]error, len(problems))
	for i, p := range problems {
		errs[i] = p
	}
	return errors.Join(errs...)
}

// decode writes a PCRpt over spare, if there is one, which saves the largest allocation.
func (c *Codec) decode(data []byte, spare *PCRpt) (Message, []*DecodeError) {
	d := decoder{Codec: c, data: data}
	return d.decode(spare)
}

func (d *decoder) decode(spare *PCRpt) (Message, []*DecodeError) {
	var room [16]Object
	data := d.data
	objects, err := splitObjects(room[:0], data)
	if err != nil {
		if len(data) > 1 && MessageType(data[1]) == TypeOpen {
			err.Code = ErrInvalidOpen
		}
		return nil, []*DecodeError{err}
	}
	m := d.message(MessageType(data[1]), objects, spare)
	d.accept()
	for _, p := range d.problems {
		if p.Fatal {
			return nil, []*DecodeError{p}
		}
	}
	return m, d.problems
}

func (d *decoder) message(t MessageType, objects []Object, spare *PCRpt) Message {
	switch t {
	case TypeOpen:
		return d.openMessage(objects)
	case TypeKeepalive:
		return &Keepalive{}
	case TypePCReq:
		return d.pcreq(objects)
	case TypePCRep:
		return d.pcrep(objects)
	case TypePCNtf:
		return d.pcntf(objects)
	case TypePCErr:
		return d.pcerr(objects)
	case TypeClose:
		return d.close(objects)
	case TypePCRpt:
		return d.pcrpt(objects, spare)
	case TypePCUpd:
		return d.pcupd(objects)
	case TypePCInitiate:
		return d.pcinitiate(objects)
	case TypeStartTLS:
		return &StartTLS{}
	}
	f := &Frame{Type: t, Flags: d.data[0] & flagsMask}
	for _, o := range objects {
		f.Objects = append(f.Objects, o.clone())
	}
	return f
}

// ErrTooLong is returned for a message that does not fit the 16-bit length of the common header.
var ErrTooLong = errors.New("a PCEP message holds at most 65535 bytes")

// A divisible message can be sent as two that together say the same.
type divisible interface {
	halves() (first, second Message, ok bool)
}

// Append appends the encoding of m to dst. It checks no rule, so that a test
// can break one on purpose. A PCRpt, PCUpd, PCInitiate or PCRep that is too
// long for one message becomes several. On an error dst is returned as it was.
func (c *Codec) Append(dst []byte, m Message) ([]byte, error) {
	e := encoder{Codec: c, b: append(dst, version<<5, byte(m.MessageType()), 0, 0), start: len(dst)}
	m.encode(&e)
	if len(e.b)-len(dst) <= maxLength {
		e.end(len(dst))
		return e.b, nil
	}
	if whole, ok := m.(divisible); ok {
		if first, second, ok := whole.halves(); ok {
			b, err := c.Append(dst, first)
			if err == nil {
				b, err = c.Append(b, second)
			}
			if err != nil {
				return dst, err
			}
			return b, nil
		}
	}
	return dst, fmt.Errorf("%v of %d bytes: %w", m.MessageType(), len(e.b)-len(dst), ErrTooLong)
}

func halve[T any](items []T) (first, second []T, ok bool) {
	return items[:len(items)/2], items[len(items)/2:], len(items) > 1
}
