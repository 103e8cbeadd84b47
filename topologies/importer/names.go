package importer

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// cleanName makes a label one line, which is also safe to print on a terminal.
func cleanName(label string) string {
	words := strings.FieldsFunc(label, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return norm.NFC.String(strings.Join(words, " "))
}

// makeNamesUnique numbers the names that are repeated, reserved or too long. The others stay as they are.
func (n *network) makeNamesUnique() {
	const roomForNumber = 8
	taken := map[string]bool{"": true}
	for _, name := range topofile.ReservedNames {
		taken[name] = true
	}
	var unfit []*node
	for _, node := range n.nodes {
		if taken[node.name] || len([]rune(node.name)) > topofile.MaxNameLength {
			unfit = append(unfit, node)
		}
		taken[node.name] = true
	}
	last := map[string]int{}
	for _, node := range unfit {
		why, letters := "repeated", []rune(cmp.Or(node.name, "node"))
		switch {
		case node.name == "":
			why = "missing"
		case len(letters) > topofile.MaxNameLength:
			why = "too long"
		case slices.Contains(topofile.ReservedNames, node.name):
			why = "one that the lab keeps for itself"
		}
		base := string(letters[:min(len(letters), topofile.MaxNameLength-roomForNumber)])
		for taken[node.name] {
			if last[base] == 0 && why == "repeated" {
				last[base]++ // the first keeps its name
			}
			last[base]++
			node.name = base + "-" + strconv.Itoa(last[base])
		}
		taken[node.name] = true
		n.notes.add("numbered nodes whose name is "+why, node.name)
	}
}

func suggest(name string, known map[string]*node) string {
	return yamlfile.Suggest(name, slices.Sorted(maps.Keys(known)))
}

// misspelt refuses a mapping that lacks a key but has one much like it. Unknown keys
// are passed over in other tools' formats, which would lose all that this one holds.
func misspelt(mapping yamlfile.Node, key string) error {
	if _, ok := mapping.Lookup(key); ok {
		return nil
	}
	entries, err := mapping.Entries()
	for _, e := range entries {
		// containerlab's kinds is two letters from links.
		if hint := yamlfile.Suggest(e.Key, []string{key}); hint != "" && e.Key != "kinds" {
			return e.KeyNode.Errorf("unknown key %q%s", e.KeyNode.Text(), hint)
		}
	}
	return err
}
