package te

import (
	"fmt"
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
	IGP    *uint32        `yaml:"igp" doc:"The largest sum of IGP metrics."`
	TE     *uint32        `yaml:"te" doc:"The largest sum of TE metrics."`
	Hops   *uint32        `yaml:"hops" doc:"The most links."`
	Delay  *time.Duration `yaml:"delay" doc:"The longest delay."`
	Jitter *time.Duration `yaml:"jitter" doc:"The largest delay variation."`
	Loss   *units.Ratio   `yaml:"loss" doc:"The highest loss."`

	// These two limit every link of the path (RFC 8233, section 3.2).
	Utilization         *units.Ratio `yaml:"utilization" doc:"The highest utilization of any link (LBU)."`
	ReservedUtilization *units.Ratio `yaml:"reserved-utilization" doc:"The highest share of any link that is reserved (LRBU)."`
}

// Colors is a set of administrative groups, one to a bit.
type Colors uint32

// Affinities select links by their colors, as in the LSPA object.
type Affinities struct {
	ExcludeAny Colors `yaml:"exclude-any" doc:"A link may have none of these colors."`
	IncludeAny Colors `yaml:"include-any" doc:"A link needs one of these colors."`
	IncludeAll Colors `yaml:"include-all" doc:"A link needs all of these colors."`
}

// Constraints describe the path that an LSP wants. The zero value asks for the IGP's shortest.
// What the pointers lead to is shared, and is never changed.
type Constraints struct {
	Optimize   Metric     `yaml:"optimize" doc:"The metric to minimize; by default igp."`
	Objective  Objective  `yaml:"objective" doc:"The objective function; by default mcp."`
	Bounds     Bounds     `yaml:"bounds" doc:"Upper limits on the path."`
	Bandwidth  units.Rate `yaml:"bandwidth" doc:"The bandwidth to reserve on each link."`
	Affinities Affinities `yaml:"affinities" doc:"Selects links by their colors."`
	Precision  *Precision `yaml:"precision" doc:"How often the path may miss its thresholds."`
}

// CheckOverlap refuses constraints that need a METRIC and a PRECISION METRIC object
// of one type (section 4.5 of the precision metric draft).
func (c Constraints) CheckOverlap() error {
	if c.Precision == nil {
		return nil
	}
	m, b := c.Precision.Metric, c.Bounds
	if c.Optimize == m || m == Delay && b.Delay != nil || m == Jitter && b.Jitter != nil || m == Loss && b.Loss != nil {
		return fmt.Errorf("%v has a precision, so it can be neither optimized nor bounded as well", m)
	}
	return nil
}
