// Package enum gives small integer types their names in files, flags and events.
package enum

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Integer is the underlying type of an enumeration.
type Integer interface {
	~uint8 | ~uint16 | ~uint32
}

// Names maps each value of an enumeration to its lower-case name.
type Names[T Integer] map[T]string

// String names v. A value with no name, which a peer may send, prints as its number.
func (n Names[T]) String(v T) string {
	if name, ok := n[v]; ok {
		return name
	}
	return fmt.Sprintf("unknown-%d", uint32(v))
}

// Parse stores in v the value that text names, in any case.
func (n Names[T]) Parse(v *T, text []byte) error {
	for value, name := range n {
		if strings.EqualFold(name, string(text)) {
			*v = value
			return nil
		}
	}
	return fmt.Errorf("%q is not one of %s", text, strings.Join(n.Choices(), ", "))
}

// Choices lists the names in the order of their values.
func (n Names[T]) Choices() []string {
	names := make([]string, 0, len(n))
	for _, v := range slices.Sorted(maps.Keys(n)) {
		names = append(names, n[v])
	}
	return names
}
