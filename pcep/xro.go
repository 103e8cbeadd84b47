package pcep

import (
	"net/netip"

	"github.com/pceplab/pceplab/te"
)

// XRO is the exclude route object (RFC 5521, section 2.1).
type XRO struct {
	Exclusions []Exclusion
	Fail       bool // F: the LSP has failed, and its present path is in the RRO
	Mandatory  bool // the P flag
}

// Exclusion is one subobject of an XRO. It can be compared.
type Exclusion struct {
	Resource
	Attribute ExclusionAttribute
	Desired   bool // X: a path may use the resource if no other will do
}

// ExclusionAttribute says what is excluded of the resource that a subobject names.
type ExclusionAttribute uint8

// The attributes.
const (
	ExcludeInterface ExclusionAttribute = iota
	ExcludeNode
	ExcludeSRLG
)

// Resource is what a subobject of an XRO or an IRO names.
type Resource struct {
	Kind ResourceKind

	Prefix    netip.Prefix // for an unnumbered interface, its node's router-id
	Interface uint32
	AS        uint32
	SRLG      te.SRLG
	Wire      string // the whole subobject, if it is of any other kind
}

// ResourceKind tells which fields of a Resource are set.
type ResourceKind uint8

// The kinds of resource.
const (
	OtherResource ResourceKind = iota
	PrefixResource
	UnnumberedResource
	ASResource
	SRLGResource
)
