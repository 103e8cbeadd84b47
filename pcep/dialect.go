package pcep

import "github.com/pceplab/pceplab/internal/enum"

// Dialect is a revision of draft-gandhi-pce-pm. The revisions share their code
// points, but not their wire format, and nothing in an Open tells them apart.
type Dialect uint8

// The dialects. The zero value is the current revision.
const (
	Draft11 Dialect = iota
	Draft03
)

var dialectNames = enum.Names[Dialect]{Draft11: "draft-11", Draft03: "draft-03"}

func (d Dialect) String() string { return dialectNames.String(d) }

// MarshalText writes the name.
func (d Dialect) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads one of Choices.
func (d *Dialect) UnmarshalText(text []byte) error { return dialectNames.Parse(d, text) }

// Choices lists the names that files and flags accept.
func (Dialect) Choices() []string { return dialectNames.Choices() }
