package rules

import (
	"bytes"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

// Message is the bytes of one message, read as far as they can be.
type Message struct {
	Data      []byte
	Frame     pcep.Frame
	Body      pcep.Message // the items that are sound; nil if there is none
	Problems  []*pcep.DecodeError
	Tolerated []pcep.Tolerance
}

// maxRereads bounds how often one message is decoded.
const maxRereads = 8

// Read decodes a message, which keeps data. An object that the codec cannot act
// on is passed over even if it has the P flag, since its receiver may know it.
func Read(codec *pcep.Codec, data []byte) Message {
	const flagP = 0x2
	m := Message{Data: data}
	m.Frame, _ = pcep.ParseFrame(data) // decoding meets the same error
	for range maxRereads {
		var err error
		m.Body, m.Tolerated, err = codec.Examine(data)
		m.Problems = tree.Problems(err)
		if !slices.ContainsFunc(m.Problems, isUnsupportedObject) {
			break
		}
		data = bytes.Clone(data)
		for _, p := range m.Problems {
			if isUnsupportedObject(p) {
				data[p.Offset+1] &^= flagP
			}
		}
	}
	return m
}

func isUnsupportedObject(p *pcep.DecodeError) bool {
	return p.Code == pcep.ErrUnknownClass || p.Code == pcep.ErrUnknownObjectType || p.Code == pcep.ErrUnsupportedClass
}

// Type returns the name of the message's type, as `decode` prints it.
func (m Message) Type() string { return tree.TypeOf(m.Data) }

// classAt returns the class of the object that holds an offset, or 0.
func (m Message) classAt(offset int) pcep.Class {
	at := pcep.HeaderLength
	for _, o := range m.Frame.Objects {
		end := at + pcep.HeaderLength + len(o.Body)
		if offset >= at && offset < end {
			return o.Class
		}
		at = end
	}
	return 0
}

// srp is what the codec does not tell of an item's SRP object.
type srp struct {
	known       bool // false if the items cannot be told apart
	typed       bool // it has a path setup type other than RSVP-TE
	asksControl bool // the C flag of RFC 8741
}

// srps returns an srp for each of the message's sound items.
func (m Message) srps(items int) []srp {
	const setupTypeTLV, flagControl = 28, 0x2
	all := make([]srp, 0, items)
	next := srp{known: true}
	for _, o := range m.Frame.Objects {
		switch {
		case o.Class == pcep.ClassLSP:
			all, next = append(all, next), srp{known: true}
		case o.Class == pcep.ClassSRP && len(o.Body) >= 8:
			setupType, _ := findTLV(o.Body[8:], setupTypeTLV)
			next.typed, next.asksControl = len(setupType) >= 4 && setupType[3] != 0, o.Body[3]&flagControl != 0
		}
	}
	if len(all) != items {
		return make([]srp, items)
	}
	return all
}

// tlvs yields the type and the value of each TLV, as far as they are sound (RFC 5440, section 7.1).
func tlvs(b []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(b) >= pcep.HeaderLength {
			end := pcep.HeaderLength + int(binary.BigEndian.Uint16(b[2:]))
			if end > len(b) || !yield(binary.BigEndian.Uint16(b), b[pcep.HeaderLength:end]) {
				return
			}
			b = b[min(padded(end), len(b)):]
		}
	}
}

func findTLV(b []byte, wanted uint16) (value []byte, found bool) {
	for typ, value := range tlvs(b) {
		if typ == wanted {
			return value, true
		}
	}
	return nil, false
}

func padded(n int) int { return (n + 3) &^ 3 }

// LSPOf returns the PLSP-ID and the name in an LSP object, however broken the message around it is.
func LSPOf(o pcep.Object) pcep.LSP {
	const nameTLV, idShift = 17, 12
	if len(o.Body) < 4 {
		return pcep.LSP{}
	}
	name, _ := findTLV(o.Body[4:], nameTLV)
	return pcep.LSP{ID: pcep.PLSPID(binary.BigEndian.Uint32(o.Body) >> idShift), Name: string(bytes.TrimRight(name, "\x00"))}
}
