package topofile

import (
	"github.com/pceplab/pceplab/internal/enum"
	released "github.com/pceplab/pceplab/internal/topofile"
)

// The enumerations that package topologies exports, and declares the constants of.
type (
	// Initiator is the speaker that creates an LSP.
	Initiator = released.Initiator
	// Action is a reaction to a measurement.
	Action = released.Action
	// Diversity is what several paths may not share.
	Diversity = released.Diversity
	// Constraint is a kind of service-aware constraint.
	Constraint = released.Constraint
)

// Measurer is the party that asks for a measurement.
type Measurer uint8

// MeasuredByNMS is the Measurer that is not the PCE.
const MeasuredByNMS Measurer = 1

var measurerNames = enum.Names[Measurer]{0: "pce", MeasuredByNMS: "nms"}

func (m Measurer) String() string { return measurerNames.String(m) }

// MarshalText writes the name.
func (m Measurer) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads one of Choices.
func (m *Measurer) UnmarshalText(text []byte) error { return measurerNames.Parse(m, text) }

// Choices lists the names that files accept.
func (Measurer) Choices() []string { return measurerNames.Choices() }

// BuiltIn is a PCC that needs no command.
type BuiltIn uint8

// NoPCC is the BuiltIn of a node that only forwards.
const NoPCC BuiltIn = 2

var builtInNames = enum.Names[BuiltIn]{0: "embedded", 1: "frr", NoPCC: "none"}

func (b BuiltIn) String() string { return builtInNames.String(b) }

// MarshalText writes the name.
func (b BuiltIn) MarshalText() ([]byte, error) { return []byte(b.String()), nil }

// UnmarshalText reads one of Choices.
func (b *BuiltIn) UnmarshalText(text []byte) error { return builtInNames.Parse(b, text) }

// Choices lists the names that files accept.
func (BuiltIn) Choices() []string { return builtInNames.Choices() }
