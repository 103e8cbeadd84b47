package message

import (
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// Filter applies a pattern to the messages of one step. It is not safe for concurrent use.
type Filter struct {
	*Pattern
	lsps      match.LSPs
	tolerance match.Tolerance
	hops      func(lsp string) int
	builders  map[*pcep.Codec]*tree.Builder
}

// NewFilter binds a pattern to the LSPs that its names stand for now. hops returns the length of an LSP's path.
func NewFilter(p *Pattern, lsps match.LSPs, tolerance match.Tolerance, hops func(lsp string) int) *Filter {
	return &Filter{p, lsps, tolerance, hops, map[*pcep.Codec]*tree.Builder{}}
}

func isNamed(s *observe.Speaker, name string) bool {
	return name == "" || name == s.Name || name == topofile.WholePCE && isPCE(s)
}

// isPCE tells a lab's PCEs from its nodes, and from the strangers that are named by their addresses.
func isPCE(s *observe.Speaker) bool {
	_, err := netip.ParseAddr(s.Name)
	return s.Node == nil && err != nil
}

func (f *Filter) isBetweenEnds(m observe.Message) bool {
	return isNamed(m.From, f.From) && isNamed(m.To, f.To)
}

func (f *Filter) concerns(m observe.Message) bool {
	return f.isBetweenEnds(m) && tree.TypeOf(m.Data) == f.Type
}

// build takes a message apart as its sender meant it.
func (f *Filter) build(m observe.Message) *tree.Message {
	if f.builders[m.From.Codec] == nil {
		f.builders[m.From.Codec] = tree.NewBuilder(m.From.Codec)
	}
	return f.builders[m.From.Codec].Build(m.Data)
}

// Match reports whether a message fits, and which of match.LSPs.Keys it counts for.
func (f *Filter) Match(m observe.Message) (keys []string, fits bool) {
	if !f.concerns(m) {
		return nil, false
	}
	for _, it := range itemsOf(f.build(m), m.LSPs) {
		if f.lsps.Has(it.lsp) && len(f.mismatches(it)) == 0 {
			keys, fits = append(keys, f.lsps.KeysOf(it.lsp)...), true
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys), fits
}

// item is one report, update, initiation, request or reply. Any other message is one item.
type item struct {
	header  tree.Node
	objects []tree.Node
	lsp     string
}

// itemsOf splits a message. names has the name of each LSP object's LSP.
func itemsOf(m *tree.Message, names []string) []item {
	first := item{header: tree.Node{Length: len(m.Data), Header: []tree.Value{whole("flags", int(m.Flags)), whole("version", int(m.Data[0]>>5))}}}
	items := []item{first}
	begun, previous := false, ""
	for _, o := range m.Objects {
		begins := beginsItem(m.Type, previous, o.Name)
		if begins && begun {
			items = append(items, first)
		}
		begun, previous = begun || begins, o.Name
		if !begun { // such as an SVEC, which is about every item
			first.objects = slices.Clip(append(first.objects, o))
		}
		last := &items[len(items)-1]
		last.objects = append(last.objects, o)
		if o.Name == pcep.ClassLSP.String() && len(names) > 0 {
			last.lsp, names = names[0], names[1:]
		}
	}
	return items
}

func beginsItem(message, previous, object string) bool {
	srp := pcep.ClassSRP.String()
	switch message {
	case pcep.TypePCReq.String(), pcep.TypePCRep.String():
		return object == pcep.ClassRP.String()
	case pcep.TypePCRpt.String(), pcep.TypePCUpd.String(), pcep.TypePCInitiate.String():
		return object == srp || object == pcep.ClassLSP.String() && previous != srp
	}
	return false
}

// mismatches returns the keys of the terms that an item does not meet.
func (f *Filter) mismatches(it item) (keys []string) {
	for _, t := range f.alone {
		var values []tree.Value
		if len(t.parts) == 0 {
			values = t.values(&it.header, 0)
		}
		for _, o := range it.objects {
			values = append(values, t.valuesIn(&o)...)
		}
		if !t.isMetBy(values, f.tolerance) {
			keys = append(keys, t.key)
		}
	}
	for _, group := range f.groups {
		fewest := f.unmet(group, &tree.Node{}, it.lsp)
		for _, o := range it.objects {
			if unmet := f.unmet(group, &o, it.lsp); len(unmet) < len(fewest) {
				fewest = unmet
			}
		}
		keys = append(keys, fewest...)
	}
	return keys
}

func (f *Filter) unmet(group []term, object *tree.Node, lsp string) (keys []string) {
	for _, t := range group {
		tolerance := f.tolerance
		if mode := t.mode(); mode != 0 {
			tolerance = tolerance.Over(f.hops(lsp), mode)
		}
		if !t.isMetBy(t.valuesIn(object), tolerance) {
			keys = append(keys, t.key)
		}
	}
	return keys
}

func (t *term) valuesIn(object *tree.Node) []tree.Value {
	if len(t.parts) == 0 || object.Name != t.parts[0] {
		return nil
	}
	return t.values(object, 1)
}

func (t *term) isMetBy(values []tree.Value, tolerance match.Tolerance) bool {
	if t.absent != nil {
		return *t.absent == (len(values) == 0)
	}
	return len(values) > 0 && t.holds(values, tolerance)
}
