// Package layout describes every object, TLV and subobject of PCEP as data:
// fields, their widths and their units. The tree of `pceplab decode` and the
// Wireshark dissector both follow it, so they cannot disagree.
package layout

import (
	"fmt"

	"github.com/pceplab/pceplab/pcep"
)

// Kind says how a field's bits are read.
type Kind uint8

// The kinds.
const (
	Number Kind = iota
	Flag
	Bits     // a set, shown in hex
	Reserved // shown only if it is not 0
	Enum
	Address // 32 or 128 bits
	Text    // the rest of the value
	Float
	Loss // in units of 0.000003 %
)

// Unit is a quantity's unit, as a suffix of its JSON key.
type Unit string

// The units.
const (
	Microseconds Unit = "us"
	Milliseconds Unit = "ms"
	Seconds      Unit = "s"
	Percent      Unit = "pct"
	Rate         Unit = "bytes_per_s"
)

// Field is a run of bits. Fields follow each other without gaps.
type Field struct {
	Name  string
	Bits  int
	Kind  Kind
	Unit  Unit
	Names map[uint32]string // of an Enum

	Default uint32 // what is written if a message's description leaves the field out
}

// Layout is the body of an object, the value of a TLV, or a whole subobject.
// Its parts come in the order of the fields here.
type Layout struct {
	Name  string
	Draft bool // it is from a draft on measurement, so Wireshark does not know it
	// Feature is set on any other layout that Wireshark does not know. The dissector's names for its fields begin with it.
	Feature string

	// The variant that the body's length selects takes this layout's place. Failing
	// that, so does the one that the word at byte MaskAt selects, under Mask.
	Lengths  map[int]*Layout
	MaskAt   int
	Mask     uint32
	Variants map[uint32]*Layout
	Invalid  bool // a variant that its specification forbids, which is written only if asked for

	Fields []Field

	List     string  // names the repetitions of Repeat
	Repeat   []Field // as often as there is room
	Counted  bool    // or as often as the last of Fields says, and then padding
	Count    string  // names the field that counts the repetitions, and Trailing as one more
	Trailing []Field

	TLVs       map[uint16]*Layout
	Subobjects map[uint8]*Layout
	FirstBit   string // names the flag that begins each of Subobjects
}

// Key identifies a kind of object.
type Key struct {
	Class pcep.Class
	Type  uint8
}

// Objects returns the layouts of all that a codec reads, and of some objects that it only passes on.
func Objects(codec *pcep.Codec) map[Key]*Layout {
	tlvs := merged(standardTLVs(), associationTLVs(), policyTLVs())
	objects := standardObjects(tlvs)
	addDrafts(codec, objects, tlvs)
	addPolicyObjects(objects, tlvs)
	return objects
}

// Width returns the number of bytes that fields take.
func Width(fields []Field) int {
	bits := 0
	for _, f := range fields {
		bits += f.Bits
	}
	return bits / 8
}

func number(name string, bits int) Field  { return Field{Name: name, Bits: bits} }
func flag(name string) Field              { return Field{Name: name, Bits: 1, Kind: Flag} }
func reserved(bits int) Field             { return Field{Name: "reserved", Bits: bits, Kind: Reserved} }
func otherFlags(bits int) Field           { return Field{Name: "other-flags", Bits: bits, Kind: Reserved} }
func address(name string, bits int) Field { return Field{Name: name, Bits: bits, Kind: Address} }

// highFlags are unassigned flags above a flag that was assigned later than those below them.
func highFlags(bits int) Field { return Field{Name: "high-flags", Bits: bits, Kind: Reserved} }

func quantity(name string, bits int, unit Unit) Field {
	return Field{Name: name, Bits: bits, Unit: unit}
}

func float(name string, unit Unit) Field { return Field{Name: name, Bits: 32, Kind: Float, Unit: unit} }

func enum(name string, bits int, names map[uint32]string) Field {
	return Field{Name: name, Bits: bits, Kind: Enum, Names: names}
}

// named takes the names of an enumeration from the type that defines it.
func named[T interface {
	~uint8 | ~uint16 | ~uint32
	fmt.Stringer
}](first, last T) map[uint32]string {
	names := map[uint32]string{}
	for v := first; v <= last; v++ {
		names[uint32(v)] = v.String()
	}
	return names
}

func (f Field) or(value uint32) Field {
	f.Default = value
	return f
}

func fields(name string, fields ...Field) *Layout { return &Layout{Name: name, Fields: fields} }

func (l *Layout) with(tlvs map[uint16]*Layout) *Layout {
	l.TLVs = tlvs
	return l
}

func (l *Layout) of(feature string) *Layout {
	l.Feature = feature
	return l
}

func (l *Layout) hold(firstBit string, subobjects map[uint8]*Layout) {
	l.FirstBit, l.Subobjects = firstBit, subobjects
}

func (l *Layout) repeating(list string, fields ...Field) *Layout {
	l.List, l.Repeat = list, fields
	return l
}
