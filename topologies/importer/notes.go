package importer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/topologies"
)

// notes says each kind of thing once, with a few of the places where it happened.
type notes []*note

type note struct {
	what     string
	examples []string
	more     int
}

// add takes the place, which may be empty.
func (n *notes) add(what, place string) {
	const mostExamples = 4
	i := slices.IndexFunc(*n, func(other *note) bool { return other.what == what })
	if i < 0 {
		i, *n = len(*n), append(*n, &note{what: what})
	}
	switch kind, place := (*n)[i], cleanName(place); {
	case place == "" || slices.Contains(kind.examples, place):
	case len(kind.examples) < mostExamples:
		kind.examples = append(kind.examples, place)
	default:
		kind.more++
	}
}

func (n notes) sentences() []string {
	var sentences []string
	for _, kind := range n {
		sentence := kind.what
		if len(kind.examples) > 0 {
			sentence += ": " + strings.Join(kind.examples, ", ")
		}
		if kind.more > 0 {
			sentence += fmt.Sprintf(" and %d more", kind.more)
		}
		sentences = append(sentences, sentence)
	}
	return sentences
}

func (n *network) noteIslands(t *topologies.Topology) {
	var islands []string
	reached := make([]bool, len(t.Nodes))
	for _, first := range t.Nodes {
		if reached[first.Index] {
			continue
		}
		islands = append(islands, first.Name)
		for i, distance := range spf.Toward(t, first, spf.IGP).Distance {
			reached[i] = reached[i] || distance != spf.Unusable
		}
	}
	if len(islands) == 1 {
		return
	}
	for _, name := range islands {
		n.notes.add(fmt.Sprintf("kept %d islands with no path between them, which hold", len(islands)), name)
	}
}

func (n *network) noteMissingDelays() {
	for _, l := range n.links {
		if l[0].delay == 0 || l[1].delay == 0 {
			n.notes.add("found no delay for these links, so they add none", l.String())
		}
	}
}
