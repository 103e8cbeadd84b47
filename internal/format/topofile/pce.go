package topofile

import (
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/units"
)

// PCE is the lab's path computation element.
type PCE struct {
	Speaker `yaml:",inline"`
	Reroute *Reroute       `yaml:"reroute" doc:"Has the PCE move an LSP whose measurements go wrong."`
	Probing *Probing       `yaml:"probing" doc:"Has the lab measure every link, and the PCE compute with the results."`
	Policy  Policy         `yaml:"policy" doc:"The constraints that the PCE refuses."`
	Exec    []string       `yaml:"exec" doc:"A command and its arguments, to run as the PCE."`
	Address netip.AddrPort `yaml:"address" doc:"The address and port of a PCE outside the lab."`
	Control []string       `yaml:"control" doc:"With exec or address, a command that is handed create, update and delete as JSON."`
}

// Reroute says how the PCE moves LSPs.
type Reroute struct {
	HoldDown *time.Duration `yaml:"hold-down" doc:"The least time between two moves of one LSP; by default 30s."`
}

// Probing says how links are measured.
type Probing struct {
	Transmit *time.Duration `yaml:"transmit" doc:"The time between probes on a link; by default 100ms."`
	Interval *time.Duration `yaml:"interval" doc:"The time between computed values; by default 10s."`
	History  *int           `yaml:"history" min:"1" max:"1000000" doc:"How many intervals are kept for each link; by default 1024."`
	Damping  *units.Ratio   `yaml:"damping" doc:"The weight of a link's old value against a new one; by default 50%."`
}

// Policy lists the constraints that the PCE refuses.
type Policy struct {
	Unsupported []Constraint `yaml:"unsupported" doc:"Constraints that get error 4/5, not supported."`
	Denied      []Constraint `yaml:"denied" doc:"Constraints that get error 5/8, not allowed."`
}

// NMS is the lab's management system.
type NMS struct {
	At        yamlfile.Node `yaml:",self"`
	OnAnomaly Action        `yaml:"on-anomaly" doc:"What the NMS does when an anomaly flag is set: none, by default, or reroute."`
	OnDown    Action        `yaml:"on-down" doc:"What the NMS does when liveness goes down: none, by default, or reroute."`
}

// Program is written as the name of a [BuiltIn], or as a [Command].
type Program struct {
	BuiltIn BuiltIn
	Command *Command
}

// Command is a user's own program.
type Command struct {
	Exec    []string `yaml:"exec,required" doc:"A command and its arguments, to run as the PCC."`
	Control []string `yaml:"control" doc:"A command that is handed create, update and delete as JSON."`
}

// UnmarshalNode reads either form.
func (p *Program) UnmarshalNode(n yamlfile.Node) error {
	if n.IsMapping() {
		return n.Decode(&p.Command)
	}
	if n.Decode(&p.BuiltIn) != nil {
		return n.Errorf("%q is not one of embedded, frr, none or {exec: [COMMAND, ARGUMENT]}%s", n.Text(), yamlfile.Suggest(n.Text(), p.BuiltIn.Choices()))
	}
	return nil
}

// MarshalAs returns the form that p has.
func (p Program) MarshalAs() any {
	if p.Command != nil {
		return p.Command
	}
	return p.BuiltIn
}

// Forms returns a value of each type that p may be written as.
func (Program) Forms() []any { return []any{BuiltIn(0), Command{}} }
