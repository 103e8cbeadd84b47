package message

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
)

// Describe shows a message in a failure, as far as that has room.
func (f *Filter) Describe(m journal.Message) string {
	const mostLines, longestLine = 24, 300
	shown := []string{fmt.Sprintf("  %.3fs, %s > %s: %s", m.T.Seconds(), m.From.Name, m.To.Name, tree.TypeOf(m.Data))}
	lines := slices.Collect(strings.Lines(f.build(m.Message).Text()))
	for _, line := range lines[:min(len(lines), mostLines)] {
		shown = append(shown, fmt.Sprintf("  %.*s", longestLine, strings.TrimSuffix(line, "\n")))
	}
	if len(lines) > mostLines {
		shown = append(shown, fmt.Sprintf("    and %d more lines", len(lines)-mostLines))
	}
	return strings.Join(shown, "\n")
}

// Nearest describes, for a failure, the latest message among those that came closest to matching.
func (f *Filter) Nearest(seen []journal.Message) string {
	const searched = 1000
	var nearest *journal.Message
	var differences, others []string
	compared := 0
	for i, m := range slices.Backward(seen) {
		if !f.concerns(m.Message) {
			if typ := tree.TypeOf(m.Data); f.isBetweenEnds(m.Message) && !slices.Contains(others, typ) {
				others = append(others, typ)
			}
			continue
		}
		for _, it := range itemsOf(f.build(m.Message), m.LSPs) {
			keys := f.mismatches(it)
			if !f.lsps.Has(it.lsp) {
				keys = append(keys, "lsp")
			}
			if nearest == nil || len(keys) < len(differences) {
				nearest, differences = &seen[i], keys
			}
		}
		compared++
		if compared == searched {
			break
		}
	}
	switch {
	case nearest == nil && others == nil:
		return "there was no message at all"
	case nearest == nil:
		return fmt.Sprintf("there was no %s, only %s", f.Type, strings.Join(others, ", "))
	case len(differences) == 0:
		return "there were too few; the last was\n" + f.Describe(*nearest)
	}
	return fmt.Sprintf("the nearest message differs in %s:\n%s", strings.Join(differences, ", "), f.Describe(*nearest))
}
