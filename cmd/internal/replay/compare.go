package replay

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/pceplab/pceplab/internal/decode/tree"
)

// subjects says what the messages of one conversation are about, so that answers
// can be paired in any order. It maps PLSP-IDs to names, which only an LSP's first report need have.
type subjects map[string]string

func (names subjects) of(m *tree.Message) string {
	for _, o := range m.Objects {
		switch {
		case m.Type == "PCRep" && o.Name == "RP":
			return m.Type + " " + value(o, "request-id")
		case m.Type == "PCReq" && o.Name == "END-POINTS":
			return m.Type + " " + value(o, "destination")
		case m.Type != "PCErr" && o.Name == "LSP":
			id := value(o, "plsp-id")
			for _, tlv := range o.TLVs {
				if name := value(tlv, "path-name"); name != "" {
					if id != "0" {
						names[id] = name
					}
					return m.Type + " " + name
				}
			}
			return m.Type + " " + cmp.Or(names[id], id)
		}
	}
	return m.Type
}

func value(n tree.Node, name string) string {
	for _, v := range n.Values {
		if v.Name == name {
			return v.Text
		}
	}
	return ""
}

// difference returns the lines that tell two messages apart, with some around
// them, or "" if there are none. It leaves out the objects, TLVs and fields that are named.
func difference(captured, live *tree.Message, ignored []string) string {
	ignored = append(slices.Clip(ignored), "session-id") // it counts a speaker's sessions
	text := func(m *tree.Message) []byte {
		pruned := *m
		pruned.Objects = prune(m.Objects, ignored)
		return []byte(pruned.Text())
	}
	const headingLines = 3
	var b strings.Builder
	lines := slices.Collect(strings.Lines(string(diff.Diff("captured", text(captured), "live", text(live)))))
	for i, line := range lines[min(len(lines), headingLines):] {
		if !strings.HasPrefix(line, "@@") {
			b.WriteString("  " + line)
		} else if i > 0 {
			b.WriteString("     ...\n")
		}
	}
	return b.String()
}

func prune(nodes []tree.Node, ignored []string) (kept []tree.Node) {
	named := func(name string) bool {
		return slices.ContainsFunc(ignored, func(other string) bool { return strings.EqualFold(name, other) })
	}
	field := func(v tree.Value) bool { return named(v.Name) }
	for _, n := range nodes {
		if !named(n.Name) {
			n.Header, n.Values = slices.DeleteFunc(slices.Clone(n.Header), field), slices.DeleteFunc(slices.Clone(n.Values), field)
			n.TLVs, n.Subobjects = prune(n.TLVs, ignored), prune(n.Subobjects, ignored)
			kept = append(kept, n)
		}
	}
	return kept
}
