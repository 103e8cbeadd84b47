package pcep

import (
	"math"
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

const xroFail = 0x1

func (e *encoder) xro(x *XRO) {
	if x == nil {
		return
	}
	start := e.begin(ClassXRO, 1, bit(x.Mandatory, flagP))
	e.words(bit(x.Fail, xroFail))
	for _, exclusion := range x.Exclusions {
		e.exclusion(exclusion)
	}
	e.end(start)
}

// exclusion numbers the subobjects as the table of RFC 5521, section 2.1.1, and IANA do. The figures there differ.
func (e *encoder) exclusion(x Exclusion) {
	start, addr := len(e.b), x.Prefix.Addr()
	switch {
	case x.Kind == PrefixResource:
		e.b = append(e.b, subIPv4+byte(bit(addr.Is6(), 1)), 0)
		e.addresses(addr.Is6(), addr)
		e.b = append(e.b, byte(x.Prefix.Bits()), byte(x.Attribute))
	case x.Kind == UnnumberedResource:
		e.b = append(e.b, subUnnumbered, 0, 0, byte(x.Attribute))
		e.addresses(false, addr)
		e.words(x.Interface)
	case x.Kind == ASResource && x.AS <= math.MaxUint16:
		e.words(subAS<<24 | x.AS)
	case x.Kind == ASResource:
		e.words(subWideAS<<24, x.AS)
	case x.Kind == SRLGResource:
		e.b = append(be.AppendUint32(append(e.b, subSRLG, 0), uint32(x.SRLG)), 0, byte(ExcludeSRLG))
	default:
		e.b = append(e.b, x.Wire...)
		return
	}
	e.b[start] |= byte(bit(x.Desired, subLoose))
	e.b[start+1] = byte(len(e.b) - start)
}

// xro returns nil for an object with no subobject, which is to be ignored (RFC 5521, section 2.1.1).
func (d *decoder) xro(o *Object) *XRO {
	if !d.holds(o, 4) || len(o.Body) == 4 || !d.framesSubobjects(o.Body[4:]) {
		return nil
	}
	x := &XRO{Fail: o.Body[3]&xroFail != 0, Mandatory: o.Mandatory}
	for _, sub := range subobjects(o.Body[4:]) {
		exclusion := Exclusion{Resource: parseResource(sub), Desired: sub[0]&subLoose != 0}
		switch exclusion.Kind {
		case PrefixResource:
			exclusion.Attribute = ExclusionAttribute(sub[len(sub)-1])
		case UnnumberedResource:
			exclusion.Attribute = ExclusionAttribute(sub[3])
		case SRLGResource:
			exclusion.Attribute = ExcludeSRLG
		case ASResource, OtherResource:
		}
		x.Exclusions = append(x.Exclusions, exclusion)
	}
	return x
}

// Resources returns what each subobject of an IRO names (RFC 5440, section 7.12).
func (r Route) Resources() (all []Resource) {
	for _, sub := range subobjects([]byte(r.wire)) {
		all = append(all, parseResource(sub))
	}
	return all
}

func parseResource(sub []byte) Resource {
	switch typ, n := sub[0]&^subLoose, len(sub); {
	case typ == subIPv4 && n == 8, typ == subIPv6 && n == 20:
		if prefix := netip.PrefixFrom(address(sub[2:n-2]), int(sub[n-2])); prefix.IsValid() {
			return Resource{Kind: PrefixResource, Prefix: prefix}
		}
	case typ == subUnnumbered && n == 12:
		router := address(sub[4:8])
		return Resource{Kind: UnnumberedResource, Prefix: netip.PrefixFrom(router, router.BitLen()), Interface: be.Uint32(sub[8:])}
	case typ == subAS && n == 4:
		return Resource{Kind: ASResource, AS: uint32(be.Uint16(sub[2:]))}
	case typ == subWideAS && n == 8 && be.Uint16(sub[2:]) == 0: // an early SR subobject has flags there
		return Resource{Kind: ASResource, AS: be.Uint32(sub[4:])}
	case typ == subSRLG && n == 8:
		return Resource{Kind: SRLGResource, SRLG: te.SRLG(be.Uint32(sub[2:]))}
	}
	return Resource{Wire: string(sub)}
}
