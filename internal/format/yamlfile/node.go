// Package yamlfile reads YAML files strictly, with errors that give the file,
// the line, the value and what is allowed. A format is declared as a struct;
// see [Node.Decode].
package yamlfile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// Node is a value in a file, with aliases followed. The zero Node is absent.
type Node struct {
	yaml *yaml.Node
	file string
	key  string // the nearest key above it
	line int

	foreign bool
}

// Error is a fault at a place in a file.
type Error struct {
	File string
	Line int    // from 1; 0 if the fault is in the file as a whole
	Key  string // may be empty
	Err  error
}

func (e *Error) Error() string {
	var b strings.Builder
	switch {
	case e.Line > 0:
		fmt.Fprintf(&b, "%s:%d: ", e.File, e.Line)
	case e.File != "":
		b.WriteString(e.File + ": ")
	}
	if e.Key != "" {
		b.WriteString(e.Key + ": ")
	}
	return b.String() + shorten(e.Err.Error())
}

func (e *Error) Unwrap() error { return e.Err }

// shorten cuts the middle out of a message that quotes a huge value.
func shorten(message string) string {
	const keep = 600
	if len(message) <= 2*keep {
		return message
	}
	return strings.ToValidUTF8(message[:keep]+" ... "+message[len(message)-keep:], "")
}

// Errorf returns an *Error that points at n.
func (n Node) Errorf(format string, args ...any) error {
	return &Error{File: n.file, Line: n.line, Key: n.key, Err: fmt.Errorf(format, args...)}
}

// Foreign returns n as a value in another program's format, which only that program
// knows in full: decoding it passes over unknown keys, and keys whose value is null.
func (n Node) Foreign() Node {
	n.foreign = true
	return n
}

// File returns the name of n's file.
func (n Node) File() string { return n.file }

// Line returns n's line, from 1.
func (n Node) Line() int { return n.line }

// IsZero reports whether n is absent.
func (n Node) IsZero() bool { return n.yaml == nil }

// IsNull reports whether n is absent, left empty, or written as null.
func (n Node) IsNull() bool { return n.IsZero() || n.IsScalar() && n.yaml.Tag == "!!null" }

// IsScalar reports whether n is a single value, which may be null.
func (n Node) IsScalar() bool { return n.is(yaml.ScalarNode) }

// IsMapping reports whether n holds keys and values.
func (n Node) IsMapping() bool { return n.is(yaml.MappingNode) }

// IsSequence reports whether n is a list.
func (n Node) IsSequence() bool { return n.is(yaml.SequenceNode) }

func (n Node) is(kind yaml.Kind) bool { return n.yaml != nil && n.yaml.Kind == kind }

// Text returns a scalar as it was written, without quotes, and "" for anything else.
func (n Node) Text() string {
	if !n.IsScalar() {
		return ""
	}
	return n.yaml.Value
}

// Items returns the members of a list. A null has none.
func (n Node) Items() ([]Node, error) {
	if n.IsNull() {
		return nil, nil
	}
	if !n.IsSequence() {
		return nil, n.expected("a list")
	}
	items := make([]Node, len(n.yaml.Content))
	for i, item := range n.yaml.Content {
		items[i] = n.child(item, n.key)
	}
	return items, nil
}

// count returns the number of items or keys that are written in n.
func (n Node) count() int {
	if n.IsMapping() {
		return len(n.yaml.Content) / 2
	}
	return len(n.yaml.Content)
}

// Item returns a member of a list, to point an error at; n itself if there is none.
func (n Node) Item(i int) Node {
	if !n.IsSequence() || i < 0 || i >= len(n.yaml.Content) {
		return n
	}
	return n.child(n.yaml.Content[i], n.key)
}

// child wraps a value below n. An alias keeps the line where it is used.
func (n Node) child(y *yaml.Node, key string) Node {
	line := y.Line
	if y.Kind == yaml.AliasNode {
		y = y.Alias
	}
	return Node{yaml: y, file: n.file, key: key, line: line, foreign: n.foreign}
}

func (n Node) expected(what string) error {
	found := fmt.Sprintf("%q", n.Text())
	switch {
	case n.IsMapping():
		found = "keys and values"
	case n.IsSequence():
		found = "a list"
	case n.Text() == "":
		found = "no value"
	}
	return n.Errorf("expected %s, found %s", what, found)
}

// Beside makes a path absolute, starting from the folder of n's file.
func (n Node) Beside(path string) (string, error) {
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(n.file), path)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return "", n.Errorf("%w", err)
	}
	return path, nil
}

// Command checks a command and its arguments that are written at n. A command with a slash is relative to n's file.
func (n Node) Command(args []string) (_ []string, err error) {
	if len(args) == 0 || args[0] == "" {
		return nil, n.Errorf("expected a command and its arguments, as in [./speaker, --verbose]")
	}
	args = slices.Clone(args)
	if strings.Contains(args[0], "/") {
		args[0], err = n.Beside(args[0])
	}
	return args, err
}
