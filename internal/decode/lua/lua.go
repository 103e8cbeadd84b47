// Package lua writes a Wireshark dissector for the objects and TLVs that Wireshark does not know.
package lua

import (
	"cmp"
	_ "embed"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/pcep"
)

// engine walks a message by the tables, which take the place of its marker.
//
//go:embed engine.lua
var engine string

const marker = "-- TABLES\n"

// containers are the classes that Wireshark knows, and that can hold a TLV that it does not.
var containers = []pcep.Class{pcep.ClassOpen, pcep.ClassLSPA, pcep.ClassLSP, pcep.ClassVendor, pcep.ClassAssociation}

// isForeign reports whether Wireshark does not know a layout.
func isForeign(l *layout.Layout) bool { return l.Draft || l.Feature != "" }

// Dissector returns the Lua source for a codec's code points and dialect.
func Dissector(codec *pcep.Codec) string {
	g := generator{fields: map[string]*field{}}
	objects := map[uint32]*layout.Layout{}
	for key, l := range layout.Objects(codec) {
		if isForeign(l) || slices.Contains(containers, key.Class) {
			objects[uint32(key.Class)<<4|uint32(key.Type)] = l
		}
	}
	table := layouts(&g, objects, "", "")

	var b strings.Builder
	fmt.Fprintf(&b, "local dialect = %q\n\nlocal fields = {\n", codec.Dialect())
	for _, name := range slices.Sorted(maps.Keys(g.fields)) {
		fmt.Fprintf(&b, "  [%q] = %s,\n", name, g.fields[name].declaration(name))
	}
	fmt.Fprintf(&b, "}\n\n-- By class * 16 + object-type.\nlocal objects = %s\n\n", table)
	fmt.Fprintf(&b, "-- By class, then by type * 256 + value.\nlocal meanings = {\n  [%d] = %s,\n  [%d] = %s,\n}\n",
		pcep.ClassNotification, names(meanings(codec, pcep.ClassNotification, codec.CodePoints().OverwhelmNotification)),
		pcep.ClassError, names(meanings(codec, pcep.ClassError, codec.CodePoints().ErrorType)))
	return strings.Replace(engine, marker, b.String(), 1)
}

// meanings lists the values of one type that only the drafts give a meaning.
func meanings(codec *pcep.Codec, class pcep.Class, typ uint8) map[uint32]string {
	found, standard := map[uint32]string{}, pcep.NewCodec(pcep.CodePoints{}, pcep.Draft03)
	for value := range uint32(math.MaxUint8 + 1) {
		if meaning := layout.Meaning(codec, class, typ, uint8(value)); meaning != layout.Meaning(standard, class, typ, uint8(value)) {
			found[uint32(typ)<<8|value] = meaning
		}
	}
	return found
}

func names(all map[uint32]string) string {
	var entries []string
	for _, n := range slices.Sorted(maps.Keys(all)) {
		entries = append(entries, fmt.Sprintf("[%d] = %q", n, all[n]))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

// generator collects the fields that the layouts use, by their names in display filters.
type generator struct {
	fields map[string]*field
}

type field layout.Field

func (f *field) declaration(name string) string {
	label := f.Name
	if unit := map[layout.Unit]string{layout.Percent: "%", layout.Rate: "bytes/s"}[f.Unit]; unit != "" {
		label += " (" + unit + ")"
	} else if f.Unit != "" {
		label += " (" + string(f.Unit) + ")"
	}
	arguments := fmt.Sprintf("%q, %q", "pceplab."+name, label)
	switch f.Kind {
	case layout.Flag:
		return "ProtoField.bool(" + arguments + ")"
	case layout.Address:
		return "ProtoField.string(" + arguments + ")"
	case layout.Float:
		return "ProtoField.float(" + arguments + ")"
	case layout.Loss:
		return "ProtoField.double(" + arguments + ")"
	case layout.Enum:
		return "ProtoField.uint32(" + arguments + ", base.DEC, " + names(f.Names) + ")"
	}
	return "ProtoField.uint32(" + arguments + ")"
}

// layouts writes a table of layouts. Their fields' names begin with the feature, unless it is yet to be found.
func layouts[K uint16 | uint32 | int](g *generator, all map[K]*layout.Layout, feature, indent string) string {
	var b strings.Builder
	for _, key := range slices.Sorted(maps.Keys(all)) {
		fmt.Fprintf(&b, "%s  [%d] = %s,\n", indent, key, g.layout(all[key], feature, indent+"  "))
	}
	return "{\n" + b.String() + indent + "}"
}

func (g *generator) layout(l *layout.Layout, feature, indent string) string {
	if feature == "" && !isForeign(l) { // only a container
		foreign := maps.Clone(l.TLVs)
		maps.DeleteFunc(foreign, func(_ uint16, t *layout.Layout) bool { return !isForeign(t) })
		return fmt.Sprintf("{skip = %d, tlvs = %s%s}", layout.Width(l.Fields), layouts(g, foreign, "", indent), g.variants(l, "", indent))
	}
	if feature = cmp.Or(feature, l.Feature); feature == "" {
		first, _, _ := strings.Cut(strings.ToLower(l.Name), "-")
		feature = strings.Replace(first, "bw", "bandwidth", 1)
	}
	text := fmt.Sprintf("{name = %q%s%s%s", l.Name,
		g.list("fields", l.Fields, feature), g.list("repeated", l.Repeat, feature), g.list("trailing", l.Trailing, feature))
	if l.TLVs != nil {
		text += ", tlvs = " + layouts(g, l.TLVs, feature, indent)
	}
	return text + g.variants(l, feature, indent) + "}"
}

func (g *generator) variants(l *layout.Layout, feature, indent string) (text string) {
	if l.Lengths != nil {
		text = ", lengths = " + layouts(g, l.Lengths, feature, indent)
	}
	if l.Variants != nil {
		// A mask is one run of bits, which the engine reads as a quotient and a remainder.
		lowest := l.Mask & -l.Mask
		text += fmt.Sprintf(", mask_at = %d, lowest = %d, span = %d, variants = %s",
			l.MaskAt, lowest, uint64(l.Mask/lowest)+1, layouts(g, l.Variants, feature, indent))
	}
	return text
}

func (g *generator) list(key string, fields []layout.Field, feature string) string {
	if fields == nil {
		return ""
	}
	var entries []string
	for _, f := range fields {
		if f.Kind == layout.Reserved {
			entries = append(entries, fmt.Sprintf("{%d}", f.Bits))
			continue
		}
		name := feature + "." + strings.TrimSuffix(strings.ReplaceAll(f.Name, "-", "_")+"_"+string(f.Unit), "_")
		g.fields[name] = new(field(f))
		kind := map[layout.Kind]string{
			layout.Flag: `, "flag"`, layout.Float: `, "float"`, layout.Loss: `, "loss"`, layout.Address: `, "address"`,
		}[f.Kind]
		entries = append(entries, fmt.Sprintf("{%d, %q%s}", f.Bits, name, kind))
	}
	return ", " + key + " = {" + strings.Join(entries, ", ") + "}"
}
