package topofile

import "github.com/pceplab/pceplab/internal/enum"

// Family is a version of IP. The zero value is a key that is left out.
type Family uint8

// The families.
const (
	IPv4 Family = iota + 1
	IPv6
)

var familyNames = enum.Names[Family]{IPv4: "ipv4", IPv6: "ipv6"}

// MarshalText writes the name.
func (f Family) MarshalText() ([]byte, error) { return []byte(familyNames.String(f)), nil }

// UnmarshalText reads one of Choices.
func (f *Family) UnmarshalText(text []byte) error { return familyNames.Parse(f, text) }

// Choices lists the names that files accept.
func (Family) Choices() []string { return familyNames.Choices() }
