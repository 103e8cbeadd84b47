package layout

import (
	"cmp"
	"encoding/binary"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// NameAt returns the name under which one of fields is shown. It differs from
// the field's own only for reserved bits that are not the first: reserved-2.
func NameAt(fields []Field, i int) string {
	name, nth := fields[i].Name, 1
	for _, earlier := range fields[:i] {
		if earlier.Name == name {
			nth++
		}
	}
	if nth == 1 {
		return name
	}
	return name + "-" + strconv.Itoa(nth)
}

// Matches reports whether a key stands for the value of a name and a unit. It may
// be written as `decode` prints it, keepalive, or as its JSON has it, keepalive_s.
func Matches(key, name string, unit Unit) bool {
	key = strings.ReplaceAll(key, "_", "-")
	return strings.EqualFold(key, name) || unit != "" && strings.EqualFold(key, name+"-"+strings.ReplaceAll(string(unit), "_", "-"))
}

// Select returns the variant that a body has, or l itself.
func (l *Layout) Select(body []byte) *Layout {
	var word [4]byte
	copy(word[:], body[min(l.MaskAt, len(body)):])
	return cmp.Or(l.Lengths[len(body)], l.Variants[binary.BigEndian.Uint32(word[:])&l.Mask], l)
}

// Values lists the values that a body can show, under the names that it shows
// them by. A list of single fields is that field under the list's name.
func (l *Layout) Values() []Field {
	var all []Field
	for _, fields := range [][]Field{l.Fields, l.Trailing} {
		for i, f := range fields {
			f.Name = NameAt(fields, i)
			all = append(all, f)
		}
	}
	if len(l.Repeat) == 1 {
		list := l.Repeat[0]
		list.Name = l.List
		return append(all, list)
	}
	return append(all, l.Repeat...)
}

// Forms returns l and its variants, in the order of the lengths and the bits that select them.
func (l *Layout) Forms() []*Layout {
	forms := []*Layout{l}
	for _, length := range slices.Sorted(maps.Keys(l.Lengths)) {
		forms = append(forms, l.Lengths[length])
	}
	for _, selector := range slices.Sorted(maps.Keys(l.Variants)) {
		forms = append(forms, l.Variants[selector])
	}
	return forms
}

// Names lists the names of some layouts, once each and in order.
func Names(layouts iter.Seq[*Layout]) []string {
	var names []string
	for l := range layouts {
		names = append(names, l.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Children yields the TLVs and the subobjects that a body may hold.
func (l *Layout) Children(yield func(*Layout) bool) {
	for _, child := range slices.Concat(slices.Collect(maps.Values(l.TLVs)), slices.Collect(maps.Values(l.Subobjects))) {
		if !yield(child) {
			return
		}
	}
}
