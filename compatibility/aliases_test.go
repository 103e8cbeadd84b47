package compatibility_test

import (
	"encoding"
	"fmt"

	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/topologies"
)

// Some exported types are aliases of internal ones, and apidiff compares those
// only by name. This file stops compiling if one loses a field or a method.

type enumeration interface {
	fmt.Stringer
	encoding.TextMarshaler
	encoding.TextUnmarshaler
	Choices() []string
}

var (
	_ enumeration = new(topologies.Action)
	_ enumeration = new(topologies.Constraint)
	_ enumeration = new(topologies.Diversity)
	_ enumeration = new(topologies.Initiator)

	_ error = &pce.NoPathError{
		From:   new(topologies.Node),
		To:     new(topologies.Node),
		Failed: append(pce.NoPathError{}.Failed, "delay"),
	}
)
