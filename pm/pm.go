// Package pm is the vocabulary of draft-gandhi-pce-pm: what can be measured,
// how a measurement is configured, and what it reports. Values are in real
// units; package pcep converts them at the wire.
package pm

import "github.com/pceplab/pceplab/internal/enum"

// Feature is one of the four things that the draft measures.
type Feature uint8

// The features, in the order of sections 5 to 8.
const (
	Delay Feature = iota + 1
	Loss
	Bandwidth
	Liveness
)

var featureNames = enum.Names[Feature]{Delay: "delay", Loss: "loss", Bandwidth: "bandwidth", Liveness: "liveness"}

func (f Feature) String() string { return featureNames.String(f) }

// Mode is the route of a probe. Modes are bits, and combine into a set.
type Mode uint8

// The modes of section 4.3.
const (
	OneWay Mode = 1 << iota
	TwoWay
	Loopback

	AllModes = OneWay | TwoWay | Loopback
)

var modeNames = enum.Names[Mode]{OneWay: "one-way", TwoWay: "two-way", Loopback: "loopback"}

// Each lists the single modes in the set m.
func (m Mode) Each() []Mode {
	var modes []Mode
	for bit := OneWay; bit <= Loopback; bit <<= 1 {
		if m&bit != 0 {
			modes = append(modes, bit)
		}
	}
	return modes
}

func (m Mode) String() string { return modeNames.String(m) }

// MarshalText writes the name.
func (m Mode) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads one of Choices.
func (m *Mode) UnmarshalText(text []byte) error { return modeNames.Parse(m, text) }

// Choices lists the names that files and flags accept.
func (Mode) Choices() []string { return modeNames.Choices() }

// Method is what a loss measurement counts. Methods are bits, and combine into a set.
type Method uint8

// The methods of section 6.1.1.
const (
	Inferred Method = 1 << iota // counts probes
	Direct                      // counts the LSP's data packets

	AllMethods = Inferred | Direct
)

var methodNames = enum.Names[Method]{Inferred: "inferred", Direct: "direct"}

func (m Method) String() string { return methodNames.String(m) }

// MarshalText writes the name.
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads one of Choices.
func (m *Method) UnmarshalText(text []byte) error { return methodNames.Parse(m, text) }

// Choices lists the names that files and flags accept.
func (Method) Choices() []string { return methodNames.Choices() }

// Protocol is the format of the probes.
type Protocol uint32

// The protocols, numbered as in section 4.3.
const (
	STAMP  Protocol = iota + 1 // RFC 8762
	TWAMP                      // RFC 5357, without the control protocol
	MPLSPM                     // RFC 6374
)

var protocolNames = enum.Names[Protocol]{STAMP: "stamp", TWAMP: "twamp", MPLSPM: "mpls-pm"}

func (p Protocol) String() string { return protocolNames.String(p) }

// MarshalText writes the name.
func (p Protocol) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads one of Choices.
func (p *Protocol) UnmarshalText(text []byte) error { return protocolNames.Parse(p, text) }

// Choices lists the names that files and flags accept.
func (Protocol) Choices() []string { return protocolNames.Choices() }
