package topofile

import (
	"time"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/internal/yamlfile"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// LSP is one LSP, or Count alike.
type LSP struct {
	Name      string       `yaml:"name,required" doc:"The LSP's symbolic name."`
	Count     int          `yaml:"count" min:"1" max:"500000" doc:"Makes this many LSPs, named name-1, name-2 and so on."`
	From      string       `yaml:"from,required" doc:"The head-end."`
	To        string       `yaml:"to,required" doc:"The tail-end."`
	Dataplane te.Dataplane `yaml:"dataplane" doc:"How packets are forwarded; by default sr-mpls."`
	Initiator Initiator    `yaml:"initiator" doc:"The speaker that creates the LSP; by default pce."`
	LSPChange `yaml:",inline"`
}

// LSPChange is the part of an LSP that an update can change.
type LSPChange struct {
	At             yamlfile.Node `yaml:",self"`
	Path           []string      `yaml:"path" doc:"The nodes after the head, or links in their place; left out or empty, the PCE computes it."`
	te.Constraints `yaml:",inline"`
	Measure        *Measure `yaml:"measure" doc:"What is measured on the LSP."`
	Unchecked      bool     `yaml:"unchecked" doc:"Send the measurement's attributes even if they break the rules, to test the peer."`
}

// Initiator names the speaker that creates an LSP, in the order of topologies.Initiator.
type Initiator uint8

// InitiatorNames is shared with topologies.Initiator.
var InitiatorNames = enum.Names[Initiator]{0: "pce", 1: "pcc"}

// MarshalText writes the name.
func (i Initiator) MarshalText() ([]byte, error) { return []byte(InitiatorNames.String(i)), nil }

// UnmarshalText reads one of Choices.
func (i *Initiator) UnmarshalText(text []byte) error { return InitiatorNames.Parse(i, text) }

// Choices lists the names that files accept.
func (Initiator) Choices() []string { return InitiatorNames.Choices() }

// Measure turns features on.
type Measure struct {
	Delay     *Delay               `yaml:"delay" doc:"Measures delay and its variation."`
	Loss      *Loss                `yaml:"loss" doc:"Measures packet loss."`
	Bandwidth *Reports[units.Rate] `yaml:"bandwidth" doc:"Measures bandwidth utilization."`
	Liveness  *Liveness            `yaml:"liveness" doc:"Watches whether the LSP forwards."`
}

// Delay configures a delay measurement.
type Delay struct {
	Modes                  []pm.Mode `yaml:"modes" doc:"The routes of the probes; by default one-way."`
	Probes                 `yaml:",inline"`
	Reports[time.Duration] `yaml:",inline"`
}

// Loss configures a loss measurement.
type Loss struct {
	Modes                []pm.Mode `yaml:"modes" doc:"The routes of the probes; by default one-way."`
	Method               pm.Method `yaml:"method" doc:"Whether probes (inferred, the default) or data packets (direct) are counted."`
	Probes               `yaml:",inline"`
	Reports[units.Ratio] `yaml:",inline"`
}

// Liveness configures liveness monitoring.
type Liveness struct {
	Probes   `yaml:",inline"`
	Interval *time.Duration `yaml:"interval" doc:"The LSP is down when no probe has returned for this long; by default 300s."`
}

// Probes says what is sent to measure a feature.
type Probes struct {
	Protocol pm.Protocol    `yaml:"protocol" doc:"The format of the probes; by default stamp."`
	Transmit *time.Duration `yaml:"transmit" doc:"The time between probes; by default 1s."`
}

// Reports says when a feature's values are computed and reported.
type Reports[V pm.Value] struct {
	Interval  *time.Duration `yaml:"interval" doc:"The time between computed values; by default 300s."`
	Report    *time.Duration `yaml:"report" doc:"The time between periodic reports; by default 1h, and 0s sends none."`
	Threshold V              `yaml:"threshold" doc:"A change above this is reported at once."`
	Percent   Percent        `yaml:"threshold-percent" doc:"A change above this share of the last report is reported at once."`
	Minimum   V              `yaml:"minimum" doc:"The least change that threshold-percent reports."`
	Upper     V              `yaml:"upper" doc:"Above this the anomaly flag is set."`
	Lower     V              `yaml:"lower" doc:"Below this the anomaly flag is cleared; by default below upper."`
}
