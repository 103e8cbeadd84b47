package te

import "github.com/pceplab/pceplab/internal/enum"

// Color tells apart the SR Policies between two nodes (RFC 9256, section 2.1).
// It has nothing to do with the [Colors] of a link.
type Color uint32

// Preference ranks the candidate paths of an SR Policy. The highest wins (RFC 9256, section 2.7).
type Preference uint32

// DefaultPreference is that of a candidate path that gives none.
const DefaultPreference Preference = 100

// PathID numbers the segment lists of one LSP (draft-ietf-pce-multipath, section 5.2). 0 is no number.
type PathID uint32

// SRLG is a shared risk link group: links that fail together (RFC 4202, section 2.3).
type SRLG uint32

// Disjointness is a set of things that paths must not share, with the bits of RFC 8800, section 5.2.
type Disjointness uint8

// The kinds of disjointness.
const (
	LinkDisjoint Disjointness = 1 << iota
	NodeDisjoint
	SRLGDisjoint
)

var disjointnessNames = enum.Names[Disjointness]{
	LinkDisjoint: "link", NodeDisjoint: "node", SRLGDisjoint: "srlg", NodeDisjoint | SRLGDisjoint: "node-srlg",
}

func (d Disjointness) String() string { return disjointnessNames.String(d) }

// MarshalText writes the name.
func (d Disjointness) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads one of Choices.
func (d *Disjointness) UnmarshalText(text []byte) error { return disjointnessNames.Parse(d, text) }

// Choices lists the names that files accept.
func (Disjointness) Choices() []string { return disjointnessNames.Choices() }
