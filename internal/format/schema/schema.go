// Package schema describes in JSON Schema the formats that package yamlfile
// decodes, from the same struct tags.
package schema

import (
	"encoding/json"
	"math/big"
)

// Schema is the part of draft 7, the one that editors know best, that the formats need.
type Schema struct {
	Dialect     string `json:"$schema,omitempty"`
	Title       string `json:"title,omitempty"`
	Description string `json:"description,omitempty"`
	Ref         string `json:"$ref,omitempty"`

	Type    []string `json:"type,omitempty"`
	Enum    []string `json:"enum,omitempty"`
	Pattern string   `json:"pattern,omitempty"`
	Minimum *big.Int `json:"minimum,omitempty"`
	Maximum *big.Int `json:"maximum,omitempty"`

	Items    *Schema `json:"items,omitempty"`
	MaxItems int     `json:"maxItems,omitempty"`

	Required      []string           `json:"required,omitempty"`
	Properties    map[string]*Schema `json:"properties,omitempty"`
	Others        *Schema            `json:"additionalProperties,omitempty"`
	MinProperties int                `json:"minProperties,omitempty"`
	MaxProperties *int               `json:"maxProperties,omitempty"`

	AnyOf []*Schema `json:"anyOf,omitempty"`
	AllOf []*Schema `json:"allOf,omitempty"`
	If    *Schema   `json:"if,omitempty"`
	Then  *Schema   `json:"then,omitempty"`

	Definitions map[string]*Schema `json:"definitions,omitempty"`
}

// nothing is the schema that no value meets.
var nothing = new(Schema)

// MarshalJSON writes false for the schema that no value meets.
func (s *Schema) MarshalJSON() ([]byte, error) {
	if s == nothing {
		return []byte("false"), nil
	}
	type plain Schema
	return json.Marshal((*plain)(s))
}

// Of returns the schema of the values of some JSON types.
func Of(types ...string) *Schema { return &Schema{Type: types} }

// AnyOf returns the schema of the values that meet one of several.
func AnyOf(forms ...*Schema) *Schema { return &Schema{AnyOf: forms} }

// Object returns the schema of a mapping that has no other keys.
func Object(properties map[string]*Schema) *Schema {
	return &Schema{Type: []string{"object"}, Properties: properties, Others: nothing}
}

// Document returns the file that describes root, with all that b has defined.
func (b *Builder) Document(title string, root *Schema) ([]byte, error) {
	document := *root
	document.Dialect, document.Title, document.Definitions = "http://json-schema.org/draft-07/schema#", title, b.definitions
	text, err := json.MarshalIndent(&document, "", "  ")
	return append(text, '\n'), err
}
