package encode

import (
	"encoding/binary"
	"slices"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// part is the description of an object, a TLV or a subobject.
type part struct {
	name    string
	at      yamlfile.Node
	entries []yamlfile.Entry // its keys that have not been used yet
	// printed says that `decode --json` wrote it. Its lengths and counts are
	// then those from before any edit, and are worked out again.
	printed bool
	// captured says that it also has its offset, and so lists every field that its body had room for.
	captured bool
}

// readPart takes both spellings: {LSP: {plsp-id: 1}}, and {"name": "LSP", "plsp_id": 1}.
// A list in place of the keys is one of subobjects, and a bare name has no keys.
func readPart(n yamlfile.Node) (*part, error) {
	if n.IsScalar() && !n.IsNull() {
		return &part{name: n.Text(), at: n}, nil
	}
	entries, err := n.Entries()
	if err != nil {
		return nil, err
	}
	if name, printed := n.Lookup("name"); printed {
		entries, err = n.Without("name", "offset", "length", "meaning").Entries()
		_, captured := n.Lookup("offset")
		return &part{name: name.Text(), at: n, entries: entries, printed: true, captured: captured}, err
	}
	if len(entries) != 1 {
		return nil, n.Errorf("expected one name with its fields, such as {LSP: {plsp-id: 1}}, and found %d keys", len(entries))
	}
	return partOf(entries[0])
}

func partOf(entry yamlfile.Entry) (p *part, err error) {
	p = &part{name: entry.KeyNode.Text(), at: entry.Value}
	if entry.Value.IsSequence() {
		p.entries = []yamlfile.Entry{{Key: "subobjects", KeyNode: entry.KeyNode, Value: entry.Value}}
		return p, nil
	}
	p.entries, err = entry.Value.Entries()
	return p, err
}

func (p *part) clone() *part {
	c := *p
	c.entries = slices.Clone(p.entries)
	return &c
}

// take returns the value of a name, and counts its key as used.
func (p *part) take(name string, unit layout.Unit) (value yamlfile.Node, given bool) {
	i := slices.IndexFunc(p.entries, func(e yamlfile.Entry) bool { return layout.Matches(e.Key, name, unit) })
	if i < 0 {
		return yamlfile.Node{}, false
	}
	value = p.entries[i].Value
	p.entries = slices.Delete(p.entries, i, i+1)
	return value, true
}

// has reports whether a field is among the keys that have not been used.
func (p *part) has(f layout.Field) bool {
	return slices.ContainsFunc(p.entries, func(e yamlfile.Entry) bool { return layout.Matches(e.Key, f.Name, f.Unit) })
}

// hasOnlyData reports whether data is the one key that has not been used.
func (p *part) hasOnlyData() bool { return len(p.entries) == 1 && p.has(layout.Field{Name: "data"}) }

// header reads the given keys of a header into their variables, and leaves the others as they are.
func (p *part) header(fields ...headerField) error {
	for _, f := range fields {
		value, given := p.take(f.Name, "")
		if !given {
			continue
		}
		word, err := parseValue(f.Field, value)
		if err != nil {
			return err
		}
		*f.into = optional{binary.BigEndian.Uint32(word), true}
	}
	return nil
}

type headerField struct {
	layout.Field
	into *optional
}

// optional is a number that a description may leave out.
type optional struct {
	value uint32
	given bool
}

func (o optional) or(otherwise uint32) uint32 {
	if o.given {
		return o.value
	}
	return otherwise
}

func number(name string, bits int, into *optional) headerField {
	return headerField{layout.Field{Name: name, Bits: bits}, into}
}

func flag(name string, into *optional) headerField {
	return headerField{layout.Field{Name: name, Bits: 1, Kind: layout.Flag}, into}
}

func parseValue(f layout.Field, n yamlfile.Node) ([]byte, error) {
	if !n.IsScalar() {
		return nil, n.Errorf("expected a single value")
	}
	value, err := f.Parse(n.Text())
	if err != nil {
		return nil, n.Errorf("%w", err)
	}
	return value, nil
}
