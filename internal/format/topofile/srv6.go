package topofile

import "github.com/pceplab/pceplab/internal/enum"

// SRv6Format is the kind of SRv6 SIDs that the nodes of a network advertise.
type SRv6Format uint8

// The formats.
const (
	FullSIDs  SRv6Format = iota // RFC 8986
	MicroSIDs                   // RFC 9800's NEXT-CSID flavor, with a block of 32 bits and CSIDs of 16
)

var srv6FormatNames = enum.Names[SRv6Format]{FullSIDs: "full", MicroSIDs: "usid"}

// MarshalText writes the name.
func (f SRv6Format) MarshalText() ([]byte, error) { return []byte(srv6FormatNames.String(f)), nil }

// UnmarshalText reads one of Choices.
func (f *SRv6Format) UnmarshalText(text []byte) error { return srv6FormatNames.Parse(f, text) }

// Choices lists the names that files accept.
func (SRv6Format) Choices() []string { return srv6FormatNames.Choices() }
