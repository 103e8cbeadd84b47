package encode

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// candidate is a layout with the numbers that announce it. Only an object has a class.
type candidate struct {
	class, typ uint32
	layout     *layout.Layout
}

func compareCandidates(a, b candidate) int {
	return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.typ, b.typ))
}

func candidatesOf[T uint8 | uint16](known map[T]*layout.Layout) []candidate {
	var all []candidate
	for _, typ := range slices.Sorted(maps.Keys(known)) {
		all = append(all, candidate{typ: uint32(typ), layout: known[typ]})
	}
	return all
}

// choose writes a part's body in the first layout of its name that takes all
// its keys. A class or a type that is given goes on the wire whatever the layout.
func choose(p *part, what string, all []candidate, class, typ optional) (candidate, []byte, error) {
	named := slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return !strings.EqualFold(c.layout.Name, p.name) })
	exact := slices.DeleteFunc(slices.Clone(named), func(c candidate) bool { return c.typ != typ.or(c.typ) })
	if len(exact) > 0 {
		named = exact
	}
	if len(named) == 0 || what == "object" && class.given && typ.given && p.hasOnlyData() {
		if !class.given || !typ.given {
			return candidate{}, nil, unknownPart(p, what, all)
		}
		named = []candidate{{layout: &layout.Layout{Name: p.name}}} // its body is data alone
	}
	var nearest attempt
	for _, c := range named {
		for _, f := range formsOf(c.layout) {
			a := f.write(p.clone())
			if a.err == nil {
				return candidate{class: class.or(c.class), typ: typ.or(c.typ)}, a.body, nil
			}
			if nearest.err == nil || a.faults < nearest.faults {
				nearest = a
			}
		}
	}
	return candidate{}, nil, nearest.err
}

func unknownPart(p *part, what string, all []candidate) error {
	var layouts []*layout.Layout
	for _, c := range all {
		layouts = append(layouts, c.layout)
	}
	names := layout.Names(slices.Values(layouts))
	numbers := "type"
	if what == "object" {
		numbers = "class and type"
	}
	return p.at.Errorf("unknown %s %q%s; give its %s with its data in hex, or one of %s",
		what, p.name, yamlfile.Suggest(p.name, names), numbers, strings.Join(names, ", "))
}

// form is a layout or one of its variants, with the bits that select it.
type form struct {
	*layout.Layout
	base     *layout.Layout
	selector selector
}

const wordBits = 32

// selector is the word that selects a variant.
type selector struct {
	word uint32
	at   int // in bits, from the start of the body
}

// bits returns what the selector has for a field that begins at a bit of the body.
func (s selector) bits(at, width int) uint32 {
	if at < s.at || at+width > s.at+wordBits {
		return 0
	}
	return s.word << (at - s.at) >> (wordBits - width)
}

// formsOf puts first the forms that a description most likely means: valid ones, with the fewest fields.
func formsOf(l *layout.Layout) []form {
	var variants []form
	for word, variant := range l.Variants {
		variants = append(variants, form{variant, l, selector{word, 8 * l.MaskAt}})
	}
	for _, variant := range l.Lengths {
		variants = append(variants, form{Layout: variant, base: l})
	}
	rank := func(f form) int {
		if f.Invalid {
			return math.MaxUint8 + layout.Width(f.Fields)
		}
		return layout.Width(f.Fields)
	}
	slices.SortFunc(variants, func(a, b form) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.selector.word, b.selector.word))
	})
	return append([]form{{Layout: l, base: l}}, variants...)
}
