package replay

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

// space is a kind of identifier.
type space uint8

const (
	requestID space = iota
	srpID
	plspID
)

// chooser is the side that gives out the identifiers of a space.
func (s space) chooser() Side {
	if s == srpID {
		return PCE
	}
	return PCC
}

type identifier struct {
	space space
	value uint32
}

// field is the place of an identifier in a message.
type field struct {
	space space
	word  []byte
}

const plspShift = 12 // the LSP object's flags follow it

func (f field) get() identifier {
	value := binary.BigEndian.Uint32(f.word)
	if f.space == plspID {
		value >>= plspShift
	}
	return identifier{f.space, value}
}

func (f field) set(value uint32) {
	if f.space == plspID {
		value = value<<plspShift | binary.BigEndian.Uint32(f.word)&(1<<plspShift-1)
	}
	binary.BigEndian.PutUint32(f.word, value)
}

// fields finds the identifiers of a message, up to its first fault.
func fields(data []byte) (found []field) {
	frame, _ := pcep.ParseFrame(data)
	for _, o := range frame.Objects {
		switch body := o.Body; {
		case o.Class == pcep.ClassLSP && len(body) >= 4:
			found = append(found, field{plspID, body[:4]})
		case len(body) < 8:
		case o.Class == pcep.ClassSRP:
			found = append(found, field{srpID, body[4:8]})
		case o.Class == pcep.ClassRP:
			found = append(found, field{requestID, body[4:8]})
		case o.Class == pcep.ClassSVEC:
			for word := range slices.Chunk(body[4:], 4) {
				found = append(found, field{requestID, word})
			}
		}
	}
	return found
}

// identifiers maps those of the capture to those that the live speaker chose in their place.
type identifiers map[identifier]uint32

// learn pairs the identifiers of a captured message with those of its live counterpart.
func (ids identifiers) learn(captured, live []byte, from Side) {
	theirs := map[space][]uint32{}
	for _, f := range fields(live) {
		theirs[f.space] = append(theirs[f.space], f.get().value)
	}
	for _, f := range fields(captured) {
		if f.space.chooser() != from || len(theirs[f.space]) == 0 {
			continue
		}
		id, value := f.get(), theirs[f.space][0]
		theirs[f.space] = theirs[f.space][1:]
		// 0 means "none" in each space, and an identifier that changes is a difference to show.
		if _, known := ids[id]; !known && id.value != 0 && value != 0 {
			ids[id] = value
		}
	}
}

func (ids identifiers) apply(data []byte) []byte {
	data = bytes.Clone(data)
	for _, f := range fields(data) {
		if value, ok := ids[f.get()]; ok {
			f.set(value)
		}
	}
	return data
}

// readdress replaces the addresses in a message's address fields, and leaves a
// number that happens to have the same bytes in another object or TLV.
func readdress(m *tree.Message, addresses map[netip.Addr]netip.Addr) []byte {
	data := bytes.Clone(m.Data)
	walk(m.Objects, func(n *tree.Node) {
		at := n.Offset
		for _, v := range n.Values {
			old, err := netip.ParseAddr(v.Text)
			if err != nil || old.IsUnspecified() {
				continue
			}
			// Fields begin on even offsets, and come in the order of the values.
			for ; at < n.Offset+n.Length; at += 2 {
				if bytes.HasPrefix(m.Data[at:n.Offset+n.Length], old.AsSlice()) {
					if live := addresses[old]; live.BitLen() == old.BitLen() {
						copy(data[at:], live.AsSlice())
					}
					at += old.BitLen() / 8
					break
				}
			}
		}
	})
	return data
}

func walk(nodes []tree.Node, visit func(*tree.Node)) {
	for i := range nodes {
		visit(&nodes[i])
		walk(nodes[i].TLVs, visit)
		walk(nodes[i].Subobjects, visit)
	}
}
