package yamlfile

import (
	"bytes"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// Marshaler is a type that is written as another value.
type Marshaler interface {
	MarshalAs() any
}

// Marshal writes a format so that [Node.Decode] reads it back. It leaves out the
// optional keys whose values are zero. Each member of a top-level key takes one line.
func Marshal(format any) ([]byte, error) {
	root, err := encode(reflect.ValueOf(format), 0)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(root); err != nil {
		return nil, err
	}
	err = encoder.Close()
	return text.Bytes(), err
}

// MarshalJSON writes what Marshal does as one line of JSON.
func MarshalJSON(format any) ([]byte, error) {
	root, err := encode(reflect.ValueOf(format), 0)
	if err != nil {
		return nil, err
	}
	var plain any
	if err := root.Decode(&plain); err != nil {
		return nil, err
	}
	return json.Marshal(plain)
}

// member is a key with its value, or a value in a list.
type member struct {
	key   string
	value reflect.Value
}

func (m Map[V]) members() []member {
	members := make([]member, len(m))
	for i, named := range m {
		members[i] = member{named.Name, reflect.ValueOf(named.Value)}
	}
	return members
}

func encode(v reflect.Value, depth int) (*yaml.Node, error) {
	switch value := v.Interface().(type) {
	case Node:
		return expand(value.yaml), nil
	case Marshaler:
		return encode(reflect.ValueOf(value.MarshalAs()), depth)
	case interface{ members() []member }:
		return encodeMembers(yaml.MappingNode, value.members(), depth)
	case encoding.TextMarshaler:
		text, err := value.MarshalText()
		return &yaml.Node{Kind: yaml.ScalarNode, Value: string(text)}, err
	}
	var members []member
	switch v.Kind() {
	case reflect.Pointer:
		return encode(v.Elem(), depth)
	case reflect.String:
		return encodeString(v.String()), nil
	case reflect.Slice:
		for _, item := range v.Seq2() {
			members = append(members, member{value: item})
		}
		return encodeMembers(yaml.SequenceNode, members, depth)
	case reflect.Struct:
		for _, field := range Fields(v.Type()) {
			if value := v.FieldByIndex(field.index); field.Required || !value.IsZero() {
				members = append(members, member{field.Key, value})
			}
		}
		return encodeMembers(yaml.MappingNode, members, depth)
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Value: strings.Replace(fmt.Sprint(v), "µ", "u", 1)}, nil
}

func encodeMembers(kind yaml.Kind, members []member, depth int) (*yaml.Node, error) {
	y := &yaml.Node{Kind: kind}
	if depth >= 2 {
		y.Style = yaml.FlowStyle
	}
	for _, m := range members {
		value, err := encode(m.value, depth+1)
		if err != nil {
			return nil, err
		}
		if kind == yaml.MappingNode {
			y.Content = append(y.Content, encodeString(m.key))
		}
		y.Content = append(y.Content, value)
	}
	return y, nil
}

// encodeString quotes what this or another reader could take for something other than text.
func encodeString(text string) *yaml.Node {
	y := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
	if slices.Contains([]string{"<<", "y", "n", "yes", "no", "on", "off"}, strings.ToLower(text)) {
		y.Style = yaml.DoubleQuotedStyle
	}
	return y
}

// expand copies a value without its aliases, whose anchors may be outside it.
func expand(y *yaml.Node) *yaml.Node {
	switch {
	case y == nil:
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}
	case y.Kind == yaml.AliasNode:
		return expand(y.Alias)
	}
	copied := &yaml.Node{Kind: y.Kind, Style: y.Style, Tag: y.Tag, Value: y.Value}
	for _, child := range y.Content {
		copied.Content = append(copied.Content, expand(child))
	}
	return copied
}
