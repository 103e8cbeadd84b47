package pcep

import (
	"bytes"
	"encoding/binary"

	"github.com/pceplab/pceplab/internal/enum"
)

// Port is the TCP port of PCEP (RFC 5440, section 5).
const Port = 4189

// HeaderLength is the size of the common header, and also of an object's and a TLV's.
const HeaderLength = 4

const (
	version   = 1
	flagsMask = 0x1f
	maxLength = 1<<16 - 1
)

var be = binary.BigEndian

// MessageType is the Message-Type of the common header (RFC 5440, section 6.1).
type MessageType uint8

// The message types that have a Message of their own.
const (
	TypeOpen       MessageType = 1
	TypeKeepalive  MessageType = 2
	TypePCReq      MessageType = 3
	TypePCRep      MessageType = 4
	TypePCNtf      MessageType = 5
	TypePCErr      MessageType = 6
	TypeClose      MessageType = 7
	TypePCRpt      MessageType = 10
	TypePCUpd      MessageType = 11
	TypePCInitiate MessageType = 12
	TypeStartTLS   MessageType = 13
)

var messageNames = enum.Names[MessageType]{
	TypeOpen: "Open", TypeKeepalive: "Keepalive", TypePCReq: "PCReq", TypePCRep: "PCRep", TypePCNtf: "PCNtf",
	TypePCErr: "PCErr", TypeClose: "Close", 8: "PCMonReq", 9: "PCMonRep", TypePCRpt: "PCRpt", TypePCUpd: "PCUpd",
	TypePCInitiate: "PCInitiate", TypeStartTLS: "StartTLS",
}

func (t MessageType) String() string { return messageNames.String(t) }

// MarshalText writes the name.
func (t MessageType) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads one of Choices.
func (t *MessageType) UnmarshalText(text []byte) error { return messageNames.Parse(t, text) }

// Choices lists the names that files and flags accept.
func (MessageType) Choices() []string { return messageNames.Choices() }

// Frame is any message as a list of objects, with every bit kept.
type Frame struct {
	Type    MessageType
	Flags   uint8 // 5 bits, none assigned
	Objects []Object
}

// MessageType returns f.Type.
func (f *Frame) MessageType() MessageType { return f.Type }

func (f *Frame) encode(e *encoder) {
	e.b[e.start] |= f.Flags & flagsMask
	e.objects(f.Objects)
}

// Object is one object, with its body undecoded (RFC 5440, section 7.2).
type Object struct {
	Class     Class
	Type      uint8 // 4 bits
	Reserved  uint8 // 2 bits
	Mandatory bool  // the P flag
	Ignored   bool  // the I flag
	Body      []byte
}

func (o *Object) clone() Object {
	c := *o
	c.Body = bytes.Clone(o.Body)
	return c
}

// MessageLength reads the length, header included, of the message that data
// begins with. The error is a *DecodeError.
func MessageLength(data []byte) (int, error) {
	n, err := messageLength(data)
	if err != nil {
		return 0, err
	}
	return n, nil
}

func messageLength(data []byte) (int, *DecodeError) {
	if len(data) < HeaderLength {
		return 0, malformedAt(0, "the common header needs 4 bytes, and there are %d (RFC 5440, section 6.1)", len(data))
	}
	if v := data[0] >> 5; v != version {
		return 0, malformedAt(0, "the version is %d, not 1 (RFC 5440, section 6.1)", v)
	}
	n := int(be.Uint16(data[2:]))
	if n < HeaderLength {
		return 0, malformedAt(2, "the message length, %d, is less than its header's 4 bytes (RFC 5440, section 6.1)", n)
	}
	return n, nil
}

// ParseFrame splits exactly one message into objects, whose bodies point into
// data. With a *DecodeError it returns the objects that came before the fault.
func ParseFrame(data []byte) (Frame, error) {
	var f Frame
	if len(data) >= HeaderLength {
		f.Type, f.Flags = MessageType(data[1]), data[0]&flagsMask
	}
	var err *DecodeError
	if f.Objects, err = splitObjects(make([]Object, 0, 8), data); err != nil {
		return f, err
	}
	return f, nil
}

func splitObjects(objects []Object, data []byte) ([]Object, *DecodeError) {
	length, err := messageLength(data)
	if err != nil {
		return objects, err
	}
	if length != len(data) {
		return objects, malformedAt(2, "the message length is %d, and there are %d bytes (RFC 5440, section 6.1)", length, len(data))
	}
	for at := HeaderLength; at < length; {
		b := data[at:]
		if len(b) < HeaderLength {
			return objects, malformedAt(at, "an object header needs 4 bytes, and the message has %d left (RFC 5440, section 7.2)", len(b))
		}
		n := int(be.Uint16(b[2:]))
		if n < HeaderLength || n%4 != 0 {
			return objects, malformedAt(at+2, "the object length, %d, is not a multiple of 4 and at least 4 (RFC 5440, section 7.2)", n)
		}
		if n > len(b) {
			return objects, malformedAt(at+2, "the object length is %d, and the message has %d bytes left (RFC 5440, section 7.2)", n, len(b))
		}
		objects = append(objects, Object{})
		o := &objects[len(objects)-1] // filling it in place is much faster than copying it there
		o.Class, o.Type, o.Reserved = Class(b[0]), b[1]>>4, b[1]>>2&3
		o.Mandatory, o.Ignored, o.Body = b[1]&flagP != 0, b[1]&flagI != 0, b[HeaderLength:n]
		at += n
	}
	return objects, nil
}
