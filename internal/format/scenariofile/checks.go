package scenariofile

import (
	"time"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// Message describes PCEP messages, in an expect or a never step.
type Message struct {
	At      yamlfile.Node               `yaml:",self"`
	Message string                      `yaml:"message,required" doc:"The type of the message: a name such as PCUpd, or a number."`
	From    string                      `yaml:"from" doc:"The speaker that sends it; by default any."`
	To      string                      `yaml:"to" doc:"The speaker that it is sent to; by default any."`
	LSP     []string                    `yaml:"lsp" doc:"An LSP's name, a list of names, or a pattern such as bulk-*."`
	Fields  yamlfile.Map[yamlfile.Node] `yaml:"fields" most:"256" doc:"Conditions by OBJECT.field or OBJECT.TLV.field, named as decode prints them."`
	Gap     *Gap                        `yaml:"gap" doc:"The time from one such message to the next in its session."`
}

// Gap is a range of times. One end may be left out.
type Gap struct {
	Min time.Duration `yaml:"min" doc:"The shortest time."`
	Max time.Duration `yaml:"max" doc:"The longest time."`
}

// Run runs a command.
type Run struct {
	At      yamlfile.Node  `yaml:",self"`
	In      string         `yaml:"in,required" doc:"A node, or a PCE."`
	Command []string       `yaml:"command,required" doc:"The command and its arguments, with the placeholders of exec."`
	Status  uint8          `yaml:"status" doc:"The status that it must end with; by default 0."`
	Output  *Output        `yaml:"output" doc:"A text that its output must contain, or a condition."`
	Within  *time.Duration `yaml:"within" doc:"How long it may take; by default 10s."`
}

// Output is written as the text that is to be contained, or as one key of [OutputCondition].
type Output struct{ OutputCondition }

// OutputCondition is a test of what a command has printed.
type OutputCondition struct {
	Contains string  `yaml:"contains" doc:"A text that is part of the output."`
	Matches  string  `yaml:"matches" doc:"A regular expression, in Go's syntax, that matches a part of the output."`
	Not      *Output `yaml:"not" doc:"A condition that does not hold."`
}

// UnmarshalNode reads either form.
func (o *Output) UnmarshalNode(n yamlfile.Node) error {
	if n.IsMapping() {
		return n.Decode(&o.OutputCondition)
	}
	return n.Decode(&o.Contains)
}

// Forms returns a value of each type that o may be written as.
func (Output) Forms() []any { return []any{"", OutputCondition{}} }

// Trace follows packets through an LSP or an SR Policy, or from one node to another by IP.
type Trace struct {
	At         yamlfile.Node  `yaml:",self"`
	LSP        string         `yaml:"lsp" doc:"The LSP that the packets are sent into."`
	From       string         `yaml:"from" doc:"In place of lsp, the node that routes the packets."`
	To         string         `yaml:"to" doc:"With from, the node whose router-id they are sent to."`
	Color      te.Color       `yaml:"color" min:"1" doc:"With from and to, the color of the SR Policy that they are sent into."`
	BindingSID *te.SID        `yaml:"binding-sid" doc:"With from, the label or SRv6 SID that they carry."`
	Path       []string       `yaml:"path" most:"256" doc:"The nodes that they must pass, from the first; by default an LSP's reported path."`
	Shares     []Share        `yaml:"shares" most:"64" doc:"In place of path, all the paths that many flows must take, and in which proportion."`
	Flows      int            `yaml:"flows" min:"1" max:"10000" doc:"With shares, how many flows are sent; by default 1000."`
	Delivered  *bool          `yaml:"delivered" doc:"Whether they must arrive, or must not; by default true."`
	Within     *time.Duration `yaml:"within" doc:"How long packets are sent at most; by default 10s, or 2s with delivered: false."`
}

// Share is one of the paths that the flows of a trace take.
type Share struct {
	At     yamlfile.Node `yaml:",self"`
	Path   []string      `yaml:"path,required" most:"256" doc:"The nodes that the flows pass, from the first."`
	Weight uint32        `yaml:"weight" min:"1" doc:"Its share of the flows; by default 1."`
}
