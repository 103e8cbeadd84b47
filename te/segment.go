// Package te is the vocabulary of traffic engineering that files, the PCE, the
// PCC and the data plane share: kinds of LSP, segments and path constraints.
package te

import (
	"net/netip"

	"github.com/pceplab/pceplab/internal/enum"
)

// Dataplane is the way an LSP's packets are forwarded.
type Dataplane uint8

// The data planes. The zero value is SR-MPLS.
const (
	SRMPLS Dataplane = iota
	SRv6
	MPLSTE
)

var dataplaneNames = enum.Names[Dataplane]{SRMPLS: "sr-mpls", SRv6: "srv6", MPLSTE: "mpls-te"}

func (d Dataplane) String() string { return dataplaneNames.String(d) }

// MarshalText writes the name.
func (d Dataplane) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads one of Choices.
func (d *Dataplane) UnmarshalText(text []byte) error { return dataplaneNames.Parse(d, text) }

// Choices lists the names that files and flags accept.
func (Dataplane) Choices() []string { return dataplaneNames.Choices() }

// Label is a 20-bit MPLS label.
type Label uint32

// The labels that are free for SIDs; those below are reserved (RFC 3032).
const (
	MinLabel Label = 16
	MaxLabel Label = 1<<20 - 1
)

// Segment is one hop of an explicit or recorded route. Fields that do not
// apply, or that a peer left out, are zero.
type Segment struct {
	Label Label      // the SR-MPLS SID, or the label that an MPLS-TE hop recorded
	SID   netip.Addr // the SRv6 SID

	// What the SID stands for: a node, or the two ends of an adjacency.
	// An MPLS-TE hop has only Remote.
	Node          netip.Addr
	Local, Remote netip.Addr

	// With HasIndex, the SR-MPLS SID is Index, an offset into an SRGB, and there is no Label (RFC 8664, section 4.3.1).
	Index    uint32
	HasIndex bool
	// ExplicitNull says that the SID is label 0, which Label cannot tell from none.
	ExplicitNull bool

	// What a peer knows of an SRv6 SID.
	Behavior  Behavior
	Structure SIDStructure
	// Verify asks the head-end to verify the SRv6 SID: the V flag of RFC 9603, section 4.3.1.
	Verify bool
}
