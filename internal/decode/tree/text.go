package tree

import (
	"fmt"
	"strings"
)

// Text returns a line for each object, TLV and subobject, indented by its
// depth, and then one for each tolerated form and each problem. Flags that are clear are left out.
func (m *Message) Text() string {
	var b strings.Builder
	for i := range m.Objects {
		m.Objects[i].write(&b, 1)
	}
	for _, t := range m.Tolerated {
		fmt.Fprintf(&b, "  ~ offset %d: %s\n", t.Offset, t.Text)
	}
	for _, p := range m.Problems {
		fmt.Fprintf(&b, "  ! %s\n", Describe(p))
	}
	if m.Malformed() {
		fmt.Fprintf(&b, "  ! bytes: %x\n", m.Data)
	}
	return b.String()
}

// Text returns the node's own line: its name and its values.
func (n *Node) Text() string {
	text := n.Name
	var header []Value
	for _, v := range n.Header {
		if v.Text == "" || !n.Known { // the name stands for the numbers
			header = append(header, v)
		}
	}
	if h := valuesText(header); h != "" {
		text += " (" + h + ")"
	}
	if v := valuesText(n.Values); v != "" {
		text += ": " + v
	}
	return text
}

func (n *Node) write(b *strings.Builder, depth int) {
	b.WriteString(strings.Repeat("  ", depth) + n.Text() + "\n")
	for _, children := range [][]Node{n.TLVs, n.Subobjects} {
		for i := range children {
			children[i].write(b, depth+1)
		}
	}
}

// valuesText puts the flags last, where they read best.
func valuesText(values []Value) string {
	var parts, flags []string
	for _, v := range values {
		switch {
		case v.Text != "":
			parts = append(parts, v.Name+" "+v.Text)
		case v.JSON == "true" && len(v.Name) == 1:
			flags = append(flags, strings.ToUpper(v.Name))
		case v.JSON == "true":
			flags = append(flags, v.Name)
		}
	}
	return strings.Join(append(parts, flags...), ", ")
}
