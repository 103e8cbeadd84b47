//go:build interop

package ablation_test

import (
	"slices"

	"gopkg.in/yaml.v3"
)

// expanded returns a copy of a node without anchors and aliases, so that any part can be taken out of it.
func expanded(n *yaml.Node) *yaml.Node {
	if n.Alias != nil {
		return expanded(n.Alias)
	}
	copied := *n
	copied.Anchor, copied.Content = "", nil
	switch n.Tag {
	case "!!merge": // which would be written out as a tag
		copied.Tag = ""
	case "!!null": // which would be written as '' if it is empty
		copied.Value = "null"
	}
	for _, child := range n.Content {
		copied.Content = append(copied.Content, expanded(child))
	}
	return &copied
}

// get returns the value of a key in a mapping, or nil.
func get(mapping *yaml.Node, key string) *yaml.Node {
	for i := 0; mapping.Kind == yaml.MappingNode && i < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			return mapping.Content[i+1]
		}
	}
	return nil
}

// within returns the mapping under a key, which it makes if there is none.
func within(mapping *yaml.Node, key string) *yaml.Node {
	if get(mapping, key) == nil {
		mapping.Content = append(mapping.Content, text(key), &yaml.Node{})
	}
	return asMapping(get(mapping, key))
}

func asMapping(n *yaml.Node) *yaml.Node {
	if n.Kind != yaml.MappingNode {
		*n = yaml.Node{Kind: yaml.MappingNode}
	}
	return n
}

func text(value string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value}
}

func set(mapping *yaml.Node, key, value string) { *within(mapping, key) = *text(value) }

// emptyAll empties the mapping under each such key below a node, and reports whether there was any.
func emptyAll(n *yaml.Node, key string) (found bool) {
	if value := get(n, key); value != nil && len(value.Content) > 0 {
		value.Content, found = nil, true
	}
	for _, child := range n.Content {
		found = emptyAll(child, key) || found
	}
	return found
}

// dropSteps takes out the steps of some kinds, and reports whether there was any.
func dropSteps(scenario *yaml.Node, kinds ...string) bool {
	steps := get(scenario, "steps")
	before := len(steps.Content)
	steps.Content = slices.DeleteFunc(steps.Content, func(step *yaml.Node) bool { return slices.Contains(kinds, step.Content[0].Value) })
	return len(steps.Content) < before
}
