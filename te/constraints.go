package te

import (
	"time"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/units"
)

// Metric is a quantity that a path can be bounded in or optimised for.
type Metric uint8

// The metrics, numbered as in the METRIC object (RFC 5440 and RFC 8233).
const (
	IGP    Metric = 1
	TE     Metric = 2
	Hops   Metric = 3
	Delay  Metric = 12
	Jitter Metric = 13 // delay variation
	Loss   Metric = 14
)

var metricNames = enum.Names[Metric]{IGP: "igp", TE: "te", Hops: "hops", Delay: "delay", Jitter: "jitter", Loss: "loss"}

func (m Metric) String() string { return metricNames.String(m) }

// MarshalText writes the name.
func (m Metric) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads one of Choices.
func (m *Metric) UnmarshalText(text []byte) error { return metricNames.Parse(m, text) }

// Choices lists the names that files and flags accept.
func (Metric) Choices() []string { return metricNames.Choices() }

// Objective is an objective function.
type Objective uint16

// The objective functions, numbered as in the OF object (RFC 5541 and RFC 8233).
const (
	MCP  Objective = 1  // minimum cost
	MPLP Objective = 9  // minimum packet loss
	MUP  Objective = 10 // maximum under-utilized
	MRUP Objective = 11 // maximum reserved under-utilized
)

var objectiveNames = enum.Names[Objective]{MCP: "mcp", MPLP: "mplp", MUP: "mup", MRUP: "mrup"}

func (o Objective) String() string { return objectiveNames.String(o) }

// MarshalText writes the name.
func (o Objective) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText reads one of Choices.
func (o *Objective) UnmarshalText(text []byte) error { return objectiveNames.Parse(o, text) }

// Choices lists the names that files and flags accept.
func (Objective) Choices() []string { return objectiveNames.Choices() }

// Bounds are upper limits on a path. A nil field sets no limit.
type Bounds struct {
	IGP    *uint32        `yaml:"igp"`
	TE     *uint32        `yaml:"te"`
	Hops   *uint32        `yaml:"hops"`
	Delay  *time.Duration `yaml:"delay"`
	Jitter *time.Duration `yaml:"jitter"`
	Loss   *units.Ratio   `yaml:"loss"`

	// These two limit every link of the path (RFC 8233, section 3.2).
	Utilization         *units.Ratio `yaml:"utilization"`          // LBU
	ReservedUtilization *units.Ratio `yaml:"reserved-utilization"` // LRBU
}

// Colors is a set of administrative groups, one to a bit.
type Colors uint32

// Affinities select links by their colors, as in the LSPA object.
type Affinities struct {
	ExcludeAny Colors `yaml:"exclude-any"`
	IncludeAny Colors `yaml:"include-any"`
	IncludeAll Colors `yaml:"include-all"`
}

// Constraints describe the path that an LSP wants. The zero value asks for the IGP's shortest.
type Constraints struct {
	Optimize   Metric     `yaml:"optimize"`  // 0 means IGP
	Objective  Objective  `yaml:"objective"` // 0 means MCP
	Bounds     Bounds     `yaml:"bounds"`
	Bandwidth  units.Rate `yaml:"bandwidth"`
	Affinities Affinities `yaml:"affinities"`
}
