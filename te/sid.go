package te

import (
	"fmt"
	"net/netip"
	"strconv"
)

// SID is a segment identifier as files and events give it: a label, or an SRv6 SID. The zero SID is none.
type SID struct {
	Label   Label
	Address netip.Addr
}

// IsZero reports whether s is no SID.
func (s SID) IsZero() bool { return s == SID{} }

// Segment returns the segment that has only s.
func (s SID) Segment() Segment { return Segment{Label: s.Label, SID: s.Address} }

func (s SID) String() string {
	if s.Address.IsValid() {
		return s.Address.String()
	}
	return strconv.FormatUint(uint64(s.Label), 10)
}

// MarshalText writes the label's number, or the address.
func (s SID) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads a label's number, or an IPv6 address.
func (s *SID) UnmarshalText(text []byte) error {
	if label, err := strconv.ParseUint(string(text), 10, 32); err == nil && Label(label) <= MaxLabel {
		*s = SID{Label: Label(label)}
		return nil
	}
	if address, err := netip.ParseAddr(string(text)); err == nil && address.Is6() && address.Zone() == "" {
		*s = SID{Address: address}
		return nil
	}
	return fmt.Errorf("%q is neither a label up to %d nor an IPv6 address", text, MaxLabel)
}

// Behavior is the endpoint behavior of an SRv6 SID, by its number in IANA's
// registry (RFC 8986, section 10.2). 0 stands for one that is not known.
type Behavior uint16

// SIDStructure gives the lengths of an SRv6 SID's parts, in bits (RFC 8986, section 3.1). It is zero if they are not known.
type SIDStructure struct {
	Block, Node, Function, Argument uint8
}
