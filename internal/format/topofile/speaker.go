package topofile

import (
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// DefaultKeepalive is what RFC 5440, section 7.3, recommends.
const DefaultKeepalive = 30 * time.Second

// The defaults of the timers of RFC 8231, section 5.7.2.2.
const (
	DefaultRedelegationTimeout = 30 * time.Second
	DefaultStateTimeout        = 5 * time.Minute
)

// Speaker is how the PCE, or a node's PCC, speaks PCEP.
type Speaker struct {
	At           yamlfile.Node    `yaml:",self"`
	Capabilities Capabilities     `yaml:"capabilities" doc:"Limits what the speaker announces in its Open."`
	Overwhelm    Overwhelm        `yaml:"overwhelm" doc:"When the speaker tells its peers to hold their measurement reports."`
	Dialect      pcep.Dialect     `yaml:"dialect" doc:"The revision of the measurement draft; by default draft-11."`
	CodePoints   *pcep.CodePoints `yaml:"codepoints" doc:"Code points that differ from the topology's."`
	MD5          *string          `yaml:"md5" doc:"The TCP-MD5 key, or \"\" for none; a node's is by default the PCE's."`
	TLS          *TLS             `yaml:"tls" doc:"Runs PCEP over TLS; a node does by default if the PCE does."`
	Keepalive    *time.Duration   `yaml:"keepalive" doc:"The time between Keepalives, in whole seconds up to 255; by default 30s."`
	DeadTimer    *time.Duration   `yaml:"dead-timer" doc:"The silence after which the peer may close the session; by default four times the keepalive."`

	Open            Open             `yaml:"open" doc:"Limits the setup types and the TLVs that its Open announces."`
	PolicyEncodings []PolicyEncoding `yaml:"policy-encodings" doc:"How it sends an SR Policy's color; by default as the peer's Open asks."`
	SIDForm         SIDForm          `yaml:"sid-form" doc:"Whether it writes SR-MPLS SIDs as labels, by default, or as indexes."`
	NAI             NAIForm          `yaml:"nai" doc:"How its segments name their node or adjacency; by default with-sid."`

	MaxMeasuredLSPs    int  `yaml:"max-measured-lsps" min:"0" max:"1000000000" doc:"The most LSPs with measurements that the speaker accepts; 0 means no limit."`
	IgnoreCapabilities bool `yaml:"ignore-capabilities" doc:"Use features that the peer did not announce, to test the peer."`
}

// HeadEnd is how a node's embedded PCC shares the control of its LSPs with PCEs.
type HeadEnd struct {
	RedelegationTimeout *time.Duration `yaml:"redelegation-timeout" doc:"How long its LSPs wait for a PCE whose session is lost, before they go to another; by default 30s."`
	StateTimeout        *time.Duration `yaml:"state-timeout" doc:"How long it keeps what a PCE has set while no PCE has control; by default 5m."`
	RequestFirst        bool           `yaml:"request-first" doc:"Ask for a missing path by a PCReq before delegating the LSP, also of a PCE that takes delegations."`
	ObeyAdminFlag       bool           `yaml:"obey-admin-flag" doc:"Take an LSP down when a PCUpd has the A flag clear."`
}

// TLS is written as true, as false, or as the keys of [Certificates].
type TLS struct {
	On bool
	Certificates
}

// Certificates are a speaker's credentials. Without any, the lab makes them.
type Certificates struct {
	Certificate  string `yaml:"certificate" doc:"The speaker's certificate: a PEM file, relative to this one."`
	Key          string `yaml:"key" doc:"The certificate's private key: a PEM file."`
	CA           string `yaml:"ca" doc:"The authority that signs the peers' certificates: a PEM file."`
	Untrusted    bool   `yaml:"untrusted" doc:"Have the lab make a certificate that the peer's authority did not sign."`
	Fingerprints string `yaml:"fingerprints" doc:"With ca or in its place, a file with the SHA-256 fingerprints of trusted certificates, one on each line."`
}

// UnmarshalNode reads either form.
func (t *TLS) UnmarshalNode(n yamlfile.Node) error {
	if n.IsScalar() && !n.IsNull() {
		return n.Decode(&t.On)
	}
	t.On = true
	return n.Decode(&t.Certificates)
}

// MarshalAs returns the form that t has.
func (t TLS) MarshalAs() any {
	if t.On {
		return t.Certificates
	}
	return false
}

// Forms returns a value of each type that t may be written as.
func (TLS) Forms() []any { return []any{true, Certificates{}} }

// Capabilities limits what a speaker announces. A nil field sets no limit.
type Capabilities struct {
	Delay     []pm.Mode        `yaml:"delay" doc:"The delay modes; an empty list leaves the TLV out."`
	Loss      []LossCapability `yaml:"loss" doc:"The loss modes and methods; an empty list leaves the TLV out."`
	Bandwidth *bool            `yaml:"bandwidth" doc:"Whether bandwidth utilization is announced."`
	Liveness  *bool            `yaml:"liveness" doc:"Whether liveness is announced."`
}

// Overwhelm says when a speaker is overwhelmed by measurement reports.
type Overwhelm struct {
	ReportsPerSecond int           `yaml:"reports-per-second,required" min:"0" max:"1000000000" doc:"The rate of reports that overwhelms the speaker; 0 means never."`
	Duration         time.Duration `yaml:"duration" doc:"Sent as OVERLOADED-DURATION, in whole seconds; 0 leaves the TLV out."`
}

// LossCapability is a pm.Mode, or a pm.Method in the bits above the modes.
type LossCapability uint8

const methodShift = 3

var lossCapabilityNames = func() enum.Names[LossCapability] {
	names := enum.Names[LossCapability]{}
	for _, mode := range pm.AllModes.Each() {
		names[LossCapability(mode)] = mode.String()
	}
	for _, method := range []pm.Method{pm.Inferred, pm.Direct} {
		names[LossCapability(method<<methodShift)] = method.String()
	}
	return names
}()

// LossCapabilities lists modes and methods one by one. The list is not nil.
func LossCapabilities(modes pm.Mode, methods pm.Method) []LossCapability {
	all, list := LossCapability(modes)|LossCapability(methods<<methodShift), []LossCapability{}
	for _, c := range slices.Sorted(maps.Keys(lossCapabilityNames)) {
		if all&c != 0 {
			list = append(list, c)
		}
	}
	return list
}

// Split returns the modes and the methods in c.
func (c LossCapability) Split() (pm.Mode, pm.Method) {
	return pm.Mode(c) & pm.AllModes, pm.Method(c >> methodShift)
}

// MarshalText writes the name.
func (c LossCapability) MarshalText() ([]byte, error) {
	return []byte(lossCapabilityNames.String(c)), nil
}

// UnmarshalText reads one of Choices.
func (c *LossCapability) UnmarshalText(text []byte) error { return lossCapabilityNames.Parse(c, text) }

// Choices lists the names that files accept.
func (LossCapability) Choices() []string { return lossCapabilityNames.Choices() }
