package topofile

import (
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// MaxPaths is the most segment lists that an LSP has.
const MaxPaths = 8

// WeightedPath is one of an LSP's several segment lists.
type WeightedPath struct {
	At       yamlfile.Node `yaml:",self"`
	Path     []string      `yaml:"path" most:"256" doc:"The nodes after the head, or links in their place."`
	Segments []te.SID      `yaml:"segments" most:"255" doc:"In place of path, the labels or SRv6 SIDs."`
	Weight   uint32        `yaml:"weight" min:"1" doc:"Its share of the flows; by default 1."`
}

// Groups are the association groups that an LSP is in.
type Groups struct {
	Disjoint      *Disjoint      `yaml:"disjoint" doc:"Keeps its path apart from those of the other LSPs in a group."`
	Protection    *Protection    `yaml:"protection" doc:"Makes it the working LSP of a group, or the one that protects it."`
	Bidirectional *Bidirectional `yaml:"bidirectional" doc:"Pairs it with an LSP in the opposite direction."`
}

// Disjoint is membership of a disjoint group (RFC 8800).
type Disjoint struct {
	Group    uint16          `yaml:"group,required" min:"1" max:"65534" doc:"The group's number."`
	Kind     te.Disjointness `yaml:"kind" doc:"What the paths must not share; by default link."`
	Strict   *bool           `yaml:"strict" doc:"Whether no path is better than one that is not disjoint; by default true."`
	Shortest bool            `yaml:"shortest" doc:"This LSP gets its best path first, and the others keep clear of it."`
}

// Protection is membership of a path protection group (RFC 8745).
type Protection struct {
	Group      uint16 `yaml:"group,required" min:"1" max:"65534" doc:"The group's number at the head-end."`
	Protecting bool   `yaml:"protecting" doc:"It carries the traffic only while the working LSP cannot."`
}

// Bidirectional is membership of a bidirectional group (RFC 9059).
type Bidirectional struct {
	Group    uint16 `yaml:"group,required" min:"1" max:"65534" doc:"The group's number."`
	CoRouted bool   `yaml:"co-routed" doc:"Both directions take the same links."`
}
