package topofile

import (
	"slices"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/te"
)

// Open limits what a speaker's Open announces, beyond measurements. A nil field sets no limit.
type Open struct {
	SetupTypes []te.Dataplane `yaml:"setup-types" doc:"The path setup types; by default all three."`
	Omit       []OpenTLV      `yaml:"omit" doc:"What the Open leaves out; the speaker then does not use it either."`
}

// Encodings is a speaker's keys open, policy-encodings, sid-form and nai, in a form
// that can be compared. The zero value is the default of each.
type Encodings struct {
	Omitted OpenTLV
	Policy  PolicyEncoding // 0 follows the peer's Open
	SIDForm SIDForm
	NAI     NAIForm

	withheld [len(allSetupTypes)]bool // by te.Dataplane
}

var allSetupTypes = [...]te.Dataplane{te.MPLSTE, te.SRMPLS, te.SRv6}

// LimitSetupTypes has the speaker announce only these path setup types.
func (e *Encodings) LimitSetupTypes(types []te.Dataplane) {
	for _, dataplane := range allSetupTypes {
		e.withheld[dataplane] = !slices.Contains(types, dataplane)
	}
}

// SetupTypes returns the path setup types that the speaker announces, in the order of their numbers.
func (e Encodings) SetupTypes() []te.Dataplane {
	return slices.DeleteFunc(slices.Clone(allSetupTypes[:]), func(d te.Dataplane) bool { return e.withheld[d] })
}

// OpenTLV is a set of things that an Open can leave out.
type OpenTLV uint8

// What an Open can leave out.
const (
	EarlySRTLV     OpenTLV = 1 << iota // SR-PCE-CAPABILITY directly in the OPEN object
	SetupTypesTLV                      // PATH-SETUP-TYPE-CAPABILITY
	AssociationTLV                     // ASSOC-Type-List, and with it SRPOLICY-CAPABILITY
	SRPolicyTLV                        // SRPOLICY-CAPABILITY, and the SR Policy association
	ColorFlag                          // the C flag of STATEFUL-PCE-CAPABILITY
	MultipathTLV                       // MULTIPATH-CAP
)

var openTLVNames = enum.Names[OpenTLV]{
	EarlySRTLV: "early-sr", SetupTypesTLV: "setup-types", AssociationTLV: "associations",
	SRPolicyTLV: "sr-policy", ColorFlag: "color", MultipathTLV: "multipath",
}

// MarshalText writes the name.
func (t OpenTLV) MarshalText() ([]byte, error) { return []byte(openTLVNames.String(t)), nil }

// UnmarshalText reads one of Choices.
func (t *OpenTLV) UnmarshalText(text []byte) error { return openTLVNames.Parse(t, text) }

// Choices lists the names that files accept.
func (OpenTLV) Choices() []string { return openTLVNames.Choices() }

// PolicyEncoding is a set of ways to put a candidate path's color, preference and binding SID on the wire.
type PolicyEncoding uint8

// The encodings.
const (
	AssociationEncoding PolicyEncoding = 1 << iota // RFC 9862, with RFC 9604's binding TLV
	ColorTLVEncoding                               // RFC 9863, which has no preference, with RFC 9604's binding TLV
	CiscoEncoding                                  // Cisco's vendor object, with TLV 65505
	JuniperEncoding                                // association type 65505, with RFC 9604's binding TLV
)

var policyEncodingNames = enum.Names[PolicyEncoding]{
	AssociationEncoding: "association", ColorTLVEncoding: "color-tlv", CiscoEncoding: "cisco", JuniperEncoding: "juniper",
}

// MarshalText writes the name.
func (e PolicyEncoding) MarshalText() ([]byte, error) {
	return []byte(policyEncodingNames.String(e)), nil
}

// UnmarshalText reads one of Choices.
func (e *PolicyEncoding) UnmarshalText(text []byte) error { return policyEncodingNames.Parse(e, text) }

// Choices lists the names that files accept.
func (PolicyEncoding) Choices() []string { return policyEncodingNames.Choices() }

// SIDForm is how a speaker writes an SR-MPLS SID.
type SIDForm uint8

// The forms of RFC 8664, section 4.3.1.
const (
	SIDAsLabel SIDForm = iota
	SIDAsIndex
)

var sidFormNames = enum.Names[SIDForm]{SIDAsLabel: "label", SIDAsIndex: "index"}

// MarshalText writes the name.
func (f SIDForm) MarshalText() ([]byte, error) { return []byte(sidFormNames.String(f)), nil }

// UnmarshalText reads one of Choices.
func (f *SIDForm) UnmarshalText(text []byte) error { return sidFormNames.Parse(f, text) }

// Choices lists the names that files accept.
func (SIDForm) Choices() []string { return sidFormNames.Choices() }

// NAIForm is how a speaker names the node or the adjacency that a segment stands for.
type NAIForm uint8

// The forms.
const (
	NAIWithSID NAIForm = iota // both: IPv4 for SR-MPLS, and IPv6 for SRv6
	NAIAbsent                 // the SID alone
	NAIAlone                  // no SID, for a PCC that resolves the NAI
	NAIIPv6                   // both, with IPv6 addresses for SR-MPLS too
)

var naiFormNames = enum.Names[NAIForm]{NAIWithSID: "with-sid", NAIAbsent: "none", NAIAlone: "only", NAIIPv6: "ipv6"}

// MarshalText writes the name.
func (f NAIForm) MarshalText() ([]byte, error) { return []byte(naiFormNames.String(f)), nil }

// UnmarshalText reads one of Choices.
func (f *NAIForm) UnmarshalText(text []byte) error { return naiFormNames.Parse(f, text) }

// Choices lists the names that files accept.
func (NAIForm) Choices() []string { return naiFormNames.Choices() }
