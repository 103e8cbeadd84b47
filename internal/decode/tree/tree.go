// Package tree takes a PCEP message apart for people: every object, TLV and
// field in the order of the wire, in real units, and the rules that it breaks.
package tree

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/pcep"
)

// Message is one message taken apart, as far as that was possible.
type Message struct {
	Type      string // such as PCRpt, or Invalid
	Flags     uint8  // of the common header
	Data      []byte
	Objects   []Node
	Problems  []*pcep.DecodeError
	Tolerated []pcep.Tolerance
}

// Invalid is the Type of bytes that have no PCEP header.
const Invalid = "invalid"

// Malformed reports whether the bytes are broken, rather than just break a rule.
func (m *Message) Malformed() bool {
	return slices.ContainsFunc(m.Problems, func(p *pcep.DecodeError) bool {
		return p.Fatal && (p.Code == pcep.ErrMalformedObject || p.Code == pcep.ErrInvalidOpen)
	})
}

// Node is an object, a TLV or a subobject.
type Node struct {
	Name           string
	Known          bool
	Offset, Length int     // in the message, with the header and without padding
	Header         []Value // its class, type and flags
	Values         []Value
	TLVs           []Node
	Subobjects     []Node
}

// Builder takes messages apart. It is safe for concurrent use.
type Builder struct {
	codec   *pcep.Codec
	objects map[layout.Key]*layout.Layout
}

// NewBuilder returns a builder for a codec's code points and dialect.
func NewBuilder(codec *pcep.Codec) *Builder { return &Builder{codec, layout.Objects(codec)} }

// TypeOf returns the name of a message's type, or Invalid if it has no sound header.
func TypeOf(data []byte) string {
	if _, err := pcep.MessageLength(data); err != nil {
		return Invalid
	}
	return pcep.MessageType(data[1]).String()
}

// Build accepts any bytes, and keeps them.
func (b *Builder) Build(data []byte) *Message {
	m := &Message{Type: TypeOf(data), Data: data}
	frame, _ := pcep.ParseFrame(data)
	if n, err := pcep.MessageLength(data); err == nil {
		m.Flags = frame.Flags
		if n > len(data) { // show what there is of a message that was cut
			whole := append([]byte{data[0], data[1], byte(len(data) >> 8), byte(len(data))}, data[pcep.HeaderLength:]...)
			frame, _ = pcep.ParseFrame(whole)
		}
	}
	_, tolerated, err := b.codec.Examine(data)
	m.Tolerated = tolerated
	m.Problems = slices.DeleteFunc(Problems(err), func(p *pcep.DecodeError) bool { return !isFault(p) })
	m.Objects = b.Objects(frame)
	for i, o := range frame.Objects {
		if p := b.check(o, m.Objects[i].Offset); p != nil {
			m.Problems = append(m.Problems, p)
		}
	}
	return m
}

// Objects takes a frame's objects apart, without judging them.
func (b *Builder) Objects(frame pcep.Frame) (nodes []Node) {
	at := pcep.HeaderLength
	for _, o := range frame.Objects {
		nodes = append(nodes, b.object(o, at))
		at += pcep.HeaderLength + len(o.Body)
	}
	return nodes
}

// isFault leaves out what is a limit of pceplab's speakers, and no fault of the message.
func isFault(p *pcep.DecodeError) bool {
	return p.Code != pcep.ErrUnsupportedClass && p.Code != pcep.ErrUnsupportedParameter
}

// Problems returns the parts of an error from Codec.Decode.
func Problems(err error) (all []*pcep.DecodeError) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			if p, ok := errors.AsType[*pcep.DecodeError](err); ok {
				all = append(all, p)
			}
		}
	}
	return all
}

// check applies the rules that the codec leaves to a speaker: those of a path
// and of measurement attributes. The codec reads the object as part of a report.
func (b *Builder) check(o pcep.Object, at int) *pcep.DecodeError {
	if o.Class != pcep.ClassERO && o.Class != pcep.ClassRRO && o.Class != pcep.ClassLSPA {
		return nil
	}
	data, _ := b.codec.Append(nil, &pcep.Frame{Type: pcep.TypePCRpt, Objects: []pcep.Object{{Class: pcep.ClassLSP, Type: 1, Body: make([]byte, 4)}, o}})
	m, _ := b.codec.Decode(data) // Build has this error already
	report, ok := m.(*pcep.PCRpt)
	if !ok {
		return nil
	}
	r := &report.Reports[0]
	if err := r.CheckMeasure(); err != nil {
		return &pcep.DecodeError{Offset: at, Rule: err.Error() + " (draft-gandhi-pce-pm)"}
	}
	for _, route := range []pcep.Route{r.ERO, r.RRO} {
		_, err := route.Segments()
		if p, ok := errors.AsType[*pcep.DecodeError](err); ok && isFault(p) {
			p.Offset += at + pcep.HeaderLength
			return p
		}
	}
	return nil
}

func (b *Builder) object(o pcep.Object, at int) Node {
	n := Node{Name: o.Class.String(), Offset: at, Length: pcep.HeaderLength + len(o.Body), Header: []Value{
		number("class", uint32(o.Class)), number("type", uint32(o.Type)), flag("p", o.Mandatory), flag("i", o.Ignored),
	}}
	if o.Reserved != 0 {
		n.Header = append(n.Header, number("res", uint32(o.Reserved)))
	}
	if strings.HasPrefix(n.Name, unknown) {
		n.Name = unknown
	}
	n.fill(b.objects[layout.Key{Class: o.Class, Type: o.Type}], o.Body, at+pcep.HeaderLength)
	if n.Known && len(o.Body) >= 4 {
		if meaning := layout.Meaning(b.codec, o.Class, o.Body[2], o.Body[3]); meaning != "" {
			n.Values = append(n.Values, word("meaning", meaning))
		}
	}
	return n
}

const unknown = "unknown"

// fill reads a body, which is at offset in the message. What the layout does not cover is shown in hex.
func (n *Node) fill(l *layout.Layout, body []byte, offset int) {
	rest := body
	if l != nil {
		l = l.Select(body)
		n.Name, n.Known = l.Name, true
		n.Values, rest = values(l, body)
		offset += len(body) - len(rest)
		if l.TLVs != nil {
			rest = n.tlvs(l.TLVs, rest, offset)
		} else if l.Subobjects != nil {
			rest = n.subobjects(l, rest, offset)
		}
	}
	if len(rest) > 0 {
		n.Values = append(n.Values, word("data", hex.EncodeToString(rest)))
	}
}

func (n *Node) tlvs(known map[uint16]*layout.Layout, b []byte, offset int) (rest []byte) {
	for len(b) >= pcep.HeaderLength {
		typ, length := binary.BigEndian.Uint16(b), pcep.HeaderLength+int(binary.BigEndian.Uint16(b[2:]))
		if length > len(b) {
			break
		}
		child := Node{Name: unknown, Offset: offset, Length: length, Header: []Value{number("type", uint32(typ))}}
		child.fill(known[typ], b[pcep.HeaderLength:length], offset+pcep.HeaderLength)
		length = min(padded(length), len(b))
		n.TLVs, b, offset = append(n.TLVs, child), b[length:], offset+length
	}
	return b
}

func (n *Node) subobjects(parent *layout.Layout, b []byte, offset int) (rest []byte) {
	const header, loose = 2, 0x80
	for len(b) >= header && b[1] >= header && int(b[1]) <= len(b) {
		typ, length := b[0]&^loose, int(b[1])
		child := Node{Name: unknown, Offset: offset, Length: length, Header: []Value{number("type", uint32(typ)), flag(parent.FirstBit, b[0]&loose != 0)}}
		child.fill(parent.Subobjects[typ], b[header:length], offset+header)
		n.Subobjects, b, offset = append(n.Subobjects, child), b[length:], offset+length
	}
	return b
}

func padded(n int) int { return (n + 3) &^ 3 }

// Describe says what is wrong, where, and how a speaker answers it.
func Describe(p *pcep.DecodeError) string {
	if p.Code == 0 {
		return p.Error()
	}
	return fmt.Sprintf("%v; PCErr %v", p, p.Code)
}
