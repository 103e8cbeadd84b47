// Package topofile declares the four enumerations that package topologies exports
// by alias. A type's import path is part of its identity, and these are released,
// so they cannot move. The rest of the format is in internal/format/topofile.
package topofile

import "github.com/pceplab/pceplab/internal/enum"

// Initiator is the speaker that creates an LSP.
type Initiator uint8

var initiatorNames = enum.Names[Initiator]{0: "pce", 1: "pcc"}

func (i Initiator) String() string { return initiatorNames.String(i) }

// MarshalText writes the name.
func (i Initiator) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText reads one of Choices.
func (i *Initiator) UnmarshalText(text []byte) error { return initiatorNames.Parse(i, text) }

// Choices lists the names that files accept.
func (Initiator) Choices() []string { return initiatorNames.Choices() }

// Action is a reaction to a measurement.
type Action uint8

var actionNames = enum.Names[Action]{0: "none", 1: "down", 2: "protect", 3: "reroute"}

func (a Action) String() string { return actionNames.String(a) }

// MarshalText writes the name.
func (a Action) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads one of Choices.
func (a *Action) UnmarshalText(text []byte) error { return actionNames.Parse(a, text) }

// Choices lists the names that files accept.
func (Action) Choices() []string { return actionNames.Choices() }

// Diversity is what several paths may not share.
type Diversity uint8

var diversityNames = enum.Names[Diversity]{1: "link", 2: "node", 3: "srlg"}

func (d Diversity) String() string { return diversityNames.String(d) }

// MarshalText writes the name.
func (d Diversity) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads one of Choices.
func (d *Diversity) UnmarshalText(text []byte) error { return diversityNames.Parse(d, text) }

// Choices lists the names that files accept.
func (Diversity) Choices() []string { return diversityNames.Choices() }

// Constraint is a kind of service-aware constraint.
type Constraint uint8

var constraintNames = enum.Names[Constraint]{1: "delay", 2: "jitter", 3: "loss", 4: "utilization", 5: "precision"}

func (c Constraint) String() string { return constraintNames.String(c) }

// MarshalText writes the name.
func (c Constraint) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads one of Choices.
func (c *Constraint) UnmarshalText(text []byte) error { return constraintNames.Parse(c, text) }

// Choices lists the names that files accept.
func (Constraint) Choices() []string { return constraintNames.Choices() }
