// Package scenariofile declares version 1 of the scenario format, as it is
// written. Package scenarios checks it against its topology.
package scenariofile

import (
	"reflect"
	"time"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Version is the version of the format.
const Version = 1

// File is a whole scenario.
type File struct {
	At       yamlfile.Node `yaml:",self"`
	Version  int           `yaml:"version" min:"1" max:"1" doc:"The version of the format."`
	Name     string        `yaml:"name" doc:"The sentence that the scenario checks; by default the file's name."`
	Topology yamlfile.Node `yaml:"topology,required" doc:"A shipped topology's name, a path relative to this file, or the topology itself."`
	Seed     uint64        `yaml:"seed" min:"1" doc:"Seeds netem's randomness; by default 1."`
	Long     bool          `yaml:"long" doc:"The scenario takes too long for a real clock, and runs on one only when it is asked for."`
	Strict   bool          `yaml:"strict" doc:"A deviation from a MUST fails the scenario."`
	Steps    []Step        `yaml:"steps,required" doc:"What is done and checked, in order."`
}

// Step has exactly one key. A Node is decoded once the topology is known.
type Step struct {
	At       yamlfile.Node  `yaml:",self"`
	Expect   yamlfile.Node  `yaml:"expect" doc:"Waits for an event or a message; besides its description it has the keys within, count and after."`
	Never    yamlfile.Node  `yaml:"never" doc:"Fails if an event or a message comes; besides its description it has the keys for and allow-empty."`
	Wait     *time.Duration `yaml:"wait" doc:"Lets time pass."`
	Impair   *Impair        `yaml:"impair" doc:"Changes what a link does to packets."`
	Fail     *Fail          `yaml:"fail" doc:"Fails a link in both directions, or every link of a node or of an SRLG."`
	Restore  *Fault         `yaml:"restore" doc:"Undoes the fail of the same link, node or SRLG."`
	Traffic  *Traffic       `yaml:"traffic" doc:"Sends data through an LSP until it is changed."`
	Create   yamlfile.Node  `yaml:"create" doc:"Sets up an LSP, written as under lsps in a topology."`
	Update   yamlfile.Node  `yaml:"update" doc:"Changes the path, constraints or measurement of the LSP that the key lsp names."`
	Delete   *LSP           `yaml:"delete" doc:"Removes an LSP."`
	Delegate *Delegate      `yaml:"delegate" doc:"Has an LSP's head-end give a PCE control of it."`
	Revoke   *LSP           `yaml:"revoke" doc:"Has an LSP's head-end take the control of it back."`
	Return   *LSP           `yaml:"return" doc:"Has the PCE that controls an LSP give it back to the head-end."`
	Request  yamlfile.Node  `yaml:"request" doc:"Sends a PCReq; the PCRep is a reply event."`
	Send     *Send          `yaml:"send" doc:"Sends a message, or any bytes, on a PCEP connection."`
	Stop     *Stop          `yaml:"stop" doc:"Stops a speaker, which forgets everything, until a restart."`
	Restart  *Restart       `yaml:"restart" doc:"Stops a speaker, which forgets everything, and starts it again."`
	Run      *Run           `yaml:"run" doc:"Runs a command in a node or beside the PCE, and checks its status and output."`
	Trace    *Trace         `yaml:"trace" doc:"Sends packets, and checks which links they cross."`
}

// Actions lists the keys that a step may have.
func Actions() (keys []string) {
	for field := range reflect.TypeFor[Step]().Fields() {
		if key := field.Tag.Get("yaml"); key != ",self" {
			keys = append(keys, key)
		}
	}
	return keys
}

// Expect holds the keys of an expect step that are not about the event.
type Expect struct {
	Within time.Duration `yaml:"within" doc:"How long to wait; by default 10s."`
	Count  int           `yaml:"count" min:"1" doc:"How many such events there must be, for each LSP named; by default 1."`
	After  After         `yaml:"after" doc:"Which events count: those since the last step that acted (the default), since the previous expect's event, or since the start."`
}

// Never holds the keys of a never step that are not about the event.
type Never struct {
	For        time.Duration `yaml:"for,required" doc:"How long to watch."`
	AllowEmpty bool          `yaml:"allow-empty" doc:"The step passes even if what it is about was not under observation, so that it proves nothing."`
}

// After is the moment from which an expect step sees events.
type After uint8

// The moments.
const (
	Action After = iota
	Previous
	Start
)

var afterNames = enum.Names[After]{Action: "action", Previous: "previous", Start: "start"}

// UnmarshalText reads one of Choices.
func (a *After) UnmarshalText(text []byte) error { return afterNames.Parse(a, text) }

// Choices lists the names that files accept.
func (After) Choices() []string { return afterNames.Choices() }

// Link names a link.
type Link struct {
	Link []string `yaml:"link,required" doc:"A link's name, or its two ends. A node and a PCE stand for their PCEP connection."`
}

// Impair changes the fields that it names.
type Impair struct {
	Link                        `yaml:",inline"`
	Direction                   Direction `yaml:"direction" doc:"Forward is from the first end to the second; by default both."`
	topologies.ImpairmentChange `yaml:",inline"`
}

// Direction chooses among the two directions of a link.
type Direction uint8

// The directions.
const (
	Both Direction = iota
	Forward
	Reverse
)

var directionNames = enum.Names[Direction]{Both: "both", Forward: "forward", Reverse: "reverse"}

func (d Direction) String() string { return directionNames.String(d) }

// UnmarshalText reads one of Choices.
func (d *Direction) UnmarshalText(text []byte) error { return directionNames.Parse(d, text) }

// Choices lists the names that files accept.
func (Direction) Choices() []string { return directionNames.Choices() }

// Fault names what fails. It has exactly one key.
type Fault struct {
	Link []string `yaml:"link" doc:"A link's name, or its two ends. A node and a PCE stand for their PCEP connection."`
	Node *string  `yaml:"node" doc:"In place of a link, every link that joins this node to another."`
	SRLG *te.SRLG `yaml:"srlg" doc:"In place of a link, every link in this shared risk link group."`
}

// Fail fails one link or several.
type Fail struct {
	Fault `yaml:",inline"`
	Mode  Failure `yaml:"mode" doc:"Whether the link loses its carrier (the default), or stays up and loses every packet."`
}

// Failure is a way for a link to fail.
type Failure uint8

// The failures.
const (
	Carrier Failure = iota
	Silent
)

var failureNames = enum.Names[Failure]{Carrier: "carrier", Silent: "silent"}

func (f Failure) String() string { return failureNames.String(f) }

// UnmarshalText reads one of Choices.
func (f *Failure) UnmarshalText(text []byte) error { return failureNames.Parse(f, text) }

// Choices lists the names that files accept.
func (Failure) Choices() []string { return failureNames.Choices() }

// LSP names an LSP.
type LSP struct {
	LSP string `yaml:"lsp,required" doc:"The LSP's name."`
}

// Delegate names an LSP and the PCE that is to control it.
type Delegate struct {
	LSP `yaml:",inline"`
	To  string `yaml:"to" doc:"One of the head-end's PCEs; by default its first."`
}

// Traffic loads an LSP.
type Traffic struct {
	LSP  `yaml:",inline"`
	Rate units.Rate `yaml:"rate,required" doc:"The rate at the IP layer; 0 stops the traffic."`
}

// Send writes bytes to a PCEP connection.
type Send struct {
	From  string `yaml:"from,required" doc:"A node, or a PCE."`
	To    string `yaml:"to" doc:"The node that the PCE sends to, or the PCE that the node sends to; by default its first."`
	Bytes `yaml:",inline"`
}

// Bytes gives what is sent: either Hex, or Message with the keys that follow it.
type Bytes struct {
	At      yamlfile.Node   `yaml:",self"`
	Hex     *string         `yaml:"hex" doc:"The bytes in hexadecimal; spaces, and comments from # to the end of a line, are ignored."`
	Message string          `yaml:"message" doc:"In place of hex, the type of a message: a name such as PCUpd, or a number."`
	Objects []yamlfile.Node `yaml:"objects" most:"16384" doc:"The message's objects in order, each a name with its fields, as decode prints them."`
	Length  *uint16         `yaml:"length" doc:"The Message-Length; by default the right one."`
	Version *uint8          `yaml:"version" max:"7" doc:"The version in the common header; by default 1."`
	Flags   uint8           `yaml:"flags" max:"31" doc:"The flags of the common header; by default 0."`
}

// Stop names a speaker.
type Stop struct {
	Speaker string `yaml:"speaker,required" doc:"A node, or a PCE."`
}

// Restart restarts a speaker.
type Restart struct {
	Speaker string        `yaml:"speaker,required" doc:"A node, or a PCE."`
	Down    time.Duration `yaml:"down" doc:"How long it stays stopped; by default not at all."`
}
