package message

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// path names a field, or without one a part of a message: OBJECT, then any TLVs or subobjects, then the field.
type path struct {
	parts []string // as decode prints them; none for the common header
	// fields holds the field in each unit that it may have. It is empty for a part as a whole.
	fields []layout.Field
	// objects are the kinds of object that have it.
	objects []*layout.Layout
}

func number(name string, bits int) layout.Field { return layout.Field{Name: name, Bits: bits} }
func flag(name string) layout.Field             { return layout.Field{Name: name, Bits: 1, Kind: layout.Flag} }

// The fields that decode shows besides those of a layout.
var (
	commonHeader = []layout.Field{number("version", 3), number("flags", 5), number("length", 16)}
	objectHeader = []layout.Field{number("class", 8), number("type", 4), flag("p"), flag("i"), {Name: "res", Bits: 2, Kind: layout.Reserved}}
	anyPart      = []layout.Field{number("length", 16), {Name: "data", Kind: layout.Text}}
	// unknownPart stands for an object, a TLV or a subobject that has no layout.
	unknownPart = &layout.Layout{Name: "unknown"}
)

// place is where the reading of a path has come to within one kind of object.
type place struct {
	object, part *layout.Layout
	header       []layout.Field
}

// parsePath checks a key against the layouts of the objects.
func parsePath(key string, objects []*layout.Layout) (path, error) {
	var p path
	var next []place
	for _, object := range slices.Concat(objects, []*layout.Layout{unknownPart}) {
		for _, form := range object.Forms() {
			next = append(next, place{form, form, objectHeader})
		}
	}
	var here []place
	for words := strings.Split(key, "."); len(words) > 0; words = words[1:] {
		word := words[0]
		if len(words) == 1 && p.takeField(word, here) {
			return p, nil
		}
		found := slices.DeleteFunc(slices.Clone(next), func(at place) bool { return !strings.EqualFold(at.part.Name, word) })
		if len(found) == 0 {
			return path{}, p.unknown(word, here, next)
		}
		p.parts, here, next = append(p.parts, found[0].part.Name), found, children(found)
	}
	for _, at := range here {
		p.objects = append(p.objects, at.object)
	}
	return p, nil
}

func children(places []place) (all []place) {
	for _, at := range places {
		header := []layout.Field{number("type", 16)}
		switch {
		case at.part.Subobjects != nil:
			header = append(header, flag(at.part.FirstBit))
		case at.part.TLVs == nil:
			continue
		}
		all = append(all, place{at.object, unknownPart, header})
		for child := range at.part.Children {
			for _, form := range child.Forms() {
				all = append(all, place{at.object, form, header})
			}
		}
	}
	return all
}

func (at place) fields() []layout.Field { return slices.Concat(at.part.Values(), at.header, anyPart) }

// takeField ends the path with a field, if one of the places has it.
func (p *path) takeField(word string, places []place) bool {
	take := func(fields []layout.Field, object *layout.Layout) {
		if i := slices.IndexFunc(fields, func(f layout.Field) bool { return layout.Matches(word, f.Name, f.Unit) }); i >= 0 {
			p.fields, p.objects = append(p.fields, fields[i]), append(p.objects, object)
		}
	}
	if len(p.parts) == 0 {
		take(commonHeader, nil)
	}
	for _, at := range places {
		take(at.fields(), at.object)
	}
	return len(p.fields) > 0
}

func (p *path) unknown(word string, here, next []place) error {
	var names []string
	for _, at := range here {
		for _, f := range at.fields() {
			names = append(names, f.Name)
		}
	}
	for _, at := range next {
		names = append(names, at.part.Name)
	}
	slices.Sort(names)
	names = slices.Compact(names)
	hint, list := yamlfile.Suggest(word, names), strings.Join(names, ", ")
	if len(p.parts) == 0 {
		return fmt.Errorf("unknown object %q%s; the objects are %s", word, hint, list)
	}
	return fmt.Errorf("%s has no %q%s; it has %s", strings.Join(p.parts, "."), word, hint, list)
}

// values returns what the path leads to within a node that it has entered to a depth, in the order of the wire.
// A part as a whole has one empty value.
func (p *path) values(n *tree.Node, depth int) (all []tree.Value) {
	if depth == len(p.parts) {
		return p.ownValues(n)
	}
	for _, child := range slices.Concat(n.TLVs, n.Subobjects) {
		if child.Name == p.parts[depth] {
			all = append(all, p.values(&child, depth+1)...)
		}
	}
	return all
}

func (p *path) ownValues(n *tree.Node) (all []tree.Value) {
	if len(p.fields) == 0 {
		return []tree.Value{{}}
	}
	field := p.fields[0]
	for _, v := range slices.Concat(n.Values, n.Header, []tree.Value{whole("length", n.Length)}) {
		isList := strings.HasPrefix(v.JSON, "[")
		switch {
		case v.Name == field.Name && isList:
			return v.Members
		case v.Name == field.Name:
			return []tree.Value{v}
		}
		for _, member := range v.Members {
			if member.Name == field.Name {
				all = append(all, member)
			}
		}
	}
	if all == nil && field.Kind == layout.Reserved { // which decode shows only if it is not 0
		return []tree.Value{whole(field.Name, 0)}
	}
	return all
}

func whole(name string, n int) tree.Value { return tree.Value{Name: name, JSON: strconv.Itoa(n)} }
