package yamlfile

import (
	"reflect"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// Entry is one key of a mapping, with its value.
type Entry struct {
	Key            string // in lower case
	KeyNode, Value Node
}

// Entries returns a mapping's own keys in order, then those that merge keys
// (<<) add. A null has none. A key that is repeated, in any case, is an error.
func (n Node) Entries() ([]Entry, error) { return n.entries(strings.ToLower) }

// entries compares and returns keys as fold leaves them.
func (n Node) entries(fold func(string) string) ([]Entry, error) {
	if n.IsNull() {
		return nil, nil
	}
	if !n.IsMapping() {
		return nil, n.expected("keys and values")
	}
	var merges []Node
	entries := make([]Entry, 0, len(n.yaml.Content)/2)
	lines := map[string]int{}
	for pair := range slices.Chunk(n.yaml.Content, 2) {
		keyNode := n.child(pair[0], n.key)
		if keyNode.Text() == "" {
			return nil, keyNode.expected("a key")
		}
		key := fold(keyNode.Text())
		if first, repeated := lines[key]; repeated {
			return nil, keyNode.Errorf("the key %q is repeated; it is first on line %d", keyNode.Text(), first)
		}
		lines[key] = keyNode.line
		if value := n.child(pair[1], key); keyNode.yaml.Tag == "!!merge" {
			merges = value.oneOrMany()
		} else {
			entries = append(entries, Entry{Key: key, KeyNode: keyNode, Value: value})
		}
	}
	for _, merge := range merges {
		merged, err := merge.entries(fold)
		if err != nil {
			return nil, err
		}
		for _, e := range merged {
			if _, overridden := lines[e.Key]; !overridden {
				lines[e.Key] = e.KeyNode.line
				entries = append(entries, e)
			}
		}
	}
	return entries, nil
}

// oneOrMany returns the members of a list, and anything else as a list of one.
func (n Node) oneOrMany() []Node {
	if items, err := n.Items(); err == nil {
		return items
	}
	return []Node{n}
}

// Lookup returns the value of a lower-case key, if n is a sound mapping that has it.
func (n Node) Lookup(key string) (Node, bool) {
	entries, _ := n.Entries()
	for _, e := range entries {
		if e.Key == key {
			return e.Value, true
		}
	}
	return Node{}, false
}

// Get returns the value of a lower-case key, to point an error at; n itself if there is none.
func (n Node) Get(key string) Node {
	if value, ok := n.Lookup(key); ok {
		return value
	}
	return n
}

// Without returns a mapping less some lower-case keys, so that two formats can
// share it. Anything but a sound mapping is returned as it is, for Decode to refuse.
func (n Node) Without(keys ...string) Node {
	entries, err := n.Entries()
	if err != nil || !n.IsMapping() {
		return n
	}
	n.yaml = &yaml.Node{Kind: yaml.MappingNode, Line: n.line}
	for _, e := range entries {
		if !slices.Contains(keys, e.Key) {
			n.yaml.Content = append(n.yaml.Content, e.KeyNode.yaml, e.Value.yaml)
		}
	}
	return n
}

// Map is a mapping whose keys are names that the user chose. They keep their order and their case.
type Map[V any] []Named[V]

// Named is one member of a Map.
type Named[V any] struct {
	Name  string
	Key   Node // where the name is written
	Value V
}

// MemberType returns V.
func (Map[V]) MemberType() reflect.Type { return reflect.TypeFor[V]() }

// UnmarshalNode replaces the members of m.
func (m *Map[V]) UnmarshalNode(n Node) error {
	entries, err := n.entries(func(name string) string { return name })
	if err != nil {
		return err
	}
	*m = make(Map[V], len(entries))
	for i, e := range entries {
		(*m)[i] = Named[V]{Name: e.Key, Key: e.KeyNode}
		if err := e.Value.Decode(&(*m)[i].Value); err != nil {
			return err
		}
	}
	return nil
}
