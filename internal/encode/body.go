package encode

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// attempt is a body being written in one form. It goes on after a fault, so
// that the form with the fewest can explain what is wrong with a description.
type attempt struct {
	body   []byte
	bits   int // written so far, of the fields
	faults int
	err    error // the first fault
}

func (a *attempt) fail(err error) {
	if err != nil {
		a.err = cmp.Or(a.err, err)
		a.faults++
	}
}

// write uses up p's keys.
func (f form) write(p *part) attempt {
	var a attempt
	repetitions := a.takeList(f.Layout, p)
	fields := slices.Clone(f.Fields)
	if i := slices.IndexFunc(fields, func(field layout.Field) bool { return field.Name == f.Count }); i >= 0 {
		fields[i].Default = uint32(len(repetitions) + len(f.Trailing))
		if p.printed {
			p.take(f.Count, "")
		}
	}
	a.fields(fields, p, f.selector)
	if a.err == nil && f.base.Select(a.body) != f.Layout {
		a.fail(p.at.Errorf("the fields of %s do not agree with its type and flags", f.Name))
	}
	for _, repetition := range repetitions {
		a.fields(f.Repeat, repetition, selector{})
		a.refuseRest(repetition, f.List, f.Repeat)
	}
	a.fields(f.Trailing, p, selector{})
	a.children(f.Layout, p)
	if value, given := p.take("data", ""); given {
		data, err := parseHex(value.Text())
		if err != nil {
			a.fail(value.Errorf("%w", err))
		}
		a.body = append(a.body, data...)
	}
	a.refuseRest(p, f.Name, f.keys())
	return a
}

// takeList returns a description of each repetition in a layout's list.
func (a *attempt) takeList(l *layout.Layout, p *part) (repetitions []*part) {
	if l.Repeat == nil {
		return nil
	}
	list, _ := p.take(l.List, l.Repeat[0].Unit)
	var items []yamlfile.Node
	a.fail(list.Decode(&items))
	for _, item := range items {
		entries := []yamlfile.Entry{{Key: l.Repeat[0].Name, KeyNode: item, Value: item}}
		if len(l.Repeat) > 1 {
			var err error
			entries, err = item.Entries()
			a.fail(err)
		}
		repetitions = append(repetitions, &part{at: item, entries: entries})
	}
	return repetitions
}

// fields appends fields. One that is left out has its default, or its bits of the selector.
func (a *attempt) fields(fields []layout.Field, p *part, s selector) {
	at := 0
	for i, f := range fields {
		if p.captured && at > 0 && at%wordBits == 0 && f.Kind != layout.Reserved && !slices.ContainsFunc(fields[i:], p.has) {
			return // the body ended here, as LSP-IDENTIFIERS did before RFC 8231
		}
		whole := f.Kind == layout.Text || f.Kind == layout.Address
		value := make([]byte, f.Bits/8)
		if !whole {
			value = binary.BigEndian.AppendUint32(nil, f.Default|s.bits(at, f.Bits))
		}
		if n, given := p.take(layout.NameAt(fields, i), f.Unit); given {
			parsed, err := parseValue(f, n)
			a.fail(err)
			if err == nil {
				value = parsed
			}
		}
		if whole {
			a.body = append(a.body, value...)
		} else {
			a.appendBits(binary.BigEndian.Uint32(value), f.Bits)
		}
		at += f.Bits
	}
}

func (a *attempt) appendBits(word uint32, bits int) {
	for bit := bits - 1; bit >= 0; bit-- {
		if a.bits%8 == 0 {
			a.body = append(a.body, 0)
		}
		a.body[len(a.body)-1] |= byte(word>>bit&1) << (7 - a.bits%8)
		a.bits++
	}
}

// children appends the TLVs or the subobjects: first those in the list, and then those that are keys themselves.
func (a *attempt) children(l *layout.Layout, p *part) {
	if l.TLVs == nil && l.Subobjects == nil {
		return
	}
	list, _ := p.take(childrenKey(l), "")
	items, err := list.Items()
	a.fail(err)
	for _, item := range items {
		child, err := readPart(item)
		a.child(l, child, err)
	}
	names := layout.Names(l.Children)
	p.entries = slices.DeleteFunc(p.entries, func(e yamlfile.Entry) bool {
		isChild := slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, e.Key) })
		if isChild {
			child, err := partOf(e)
			a.child(l, child, err)
		}
		return isChild
	})
}

func childrenKey(l *layout.Layout) string {
	if l.TLVs != nil {
		return "tlvs"
	}
	return "subobjects"
}

// child leaves the last TLV unpadded, since its padding is not part of a TLV around it (RFC 8408, section 3).
func (a *attempt) child(parent *layout.Layout, p *part, err error) {
	var data []byte
	switch {
	case err != nil:
	case parent.TLVs != nil:
		data, err = tlv(p, parent.TLVs)
		a.body = pad(a.body)
	default:
		data, err = subobject(p, parent)
	}
	a.fail(err)
	a.body = append(a.body, data...)
}

// keys lists what a description of the form may hold besides its header.
func (f form) keys() []layout.Field {
	keys := slices.Concat(f.Fields, f.Trailing)
	if f.Repeat != nil {
		keys = append(keys, layout.Field{Name: f.List})
	}
	if f.TLVs != nil || f.Subobjects != nil {
		keys = append(keys, layout.Field{Name: childrenKey(f.Layout)})
	}
	return append(keys, layout.Field{Name: "data"})
}

// refuseRest makes a fault of each key that nothing has used.
func (a *attempt) refuseRest(p *part, of string, known []layout.Field) {
	if len(p.entries) == 0 {
		return
	}
	var names []string
	for i := range known {
		names = append(names, layout.NameAt(known, i))
	}
	key := p.entries[0].KeyNode
	a.fail(key.Errorf("%s has no field %q%s; it has %s", of, key.Text(), yamlfile.Suggest(key.Text(), names), strings.Join(names, ", ")))
	// A form that has every key, and dislikes a value, is the better guess.
	a.faults += 2*len(p.entries) - 1
}
