package topologies

import "github.com/pceplab/pceplab/internal/topofile"

// Initiator is the speaker that creates an LSP.
type Initiator uint8

// The initiators. The zero value is the PCE.
const (
	ByPCE Initiator = iota
	ByPCC           // the head-end creates the LSP and delegates it
)

func (i Initiator) String() string { return topofile.InitiatorNames.String(topofile.Initiator(i)) }

// MarshalText writes the name.
func (i Initiator) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText reads one of Choices.
func (i *Initiator) UnmarshalText(text []byte) error {
	return (*topofile.Initiator)(i).UnmarshalText(text)
}

// Choices lists the names that files and flags accept.
func (Initiator) Choices() []string { return topofile.InitiatorNames.Choices() }
