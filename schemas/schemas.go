// Package schemas holds the JSON Schemas of pceplab's file formats, for editors.
package schemas

import _ "embed"

//go:generate go run ../scenarios/internal/genschema

// Topology is the schema of a topology file.
//
//go:embed topology.schema.json
var Topology string

// Scenario is the schema of a scenario file.
//
//go:embed scenario.schema.json
var Scenario string
