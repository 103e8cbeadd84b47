package schema

import (
	"encoding"
	"path"
	"reflect"
	"strings"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// Builder collects the definitions of one document. The zero value is ready to use.
type Builder struct {
	definitions map[string]*Schema
}

// Define returns a reference to the definition of that name, which build makes
// the first time. It may refer to itself.
func (b *Builder) Define(name string, build func() *Schema) *Schema {
	if b.definitions == nil {
		b.definitions = map[string]*Schema{}
	}
	if _, known := b.definitions[name]; !known {
		b.definitions[name] = nil
		b.definitions[name] = build()
	}
	return &Schema{Ref: "#/definitions/" + name}
}

// For returns the schema of the values that decode into a T.
func For[T any](b *Builder) *Schema { return b.value(reflect.TypeFor[T](), yamlfile.Limits{}) }

// Keys returns the schema of a struct, which the caller may change.
func Keys[T any](b *Builder) *Schema { return b.keys(reflect.TypeFor[T]()) }

func (b *Builder) keys(t reflect.Type) *Schema {
	s := Object(map[string]*Schema{})
	for _, field := range yamlfile.Fields(t) {
		s.Properties[field.Key] = b.value(field.Type, field.Limits)
		s.Properties[field.Key].Description = field.Doc
		if field.Required {
			s.Required = append(s.Required, field.Key)
		}
	}
	if s.Required == nil {
		s.Type = append(s.Type, "null")
	}
	return s
}

func (b *Builder) value(t reflect.Type, within yamlfile.Limits) *Schema {
	if t.Kind() == reflect.Pointer {
		return b.value(t.Elem(), within)
	}
	if q, ok := quantities[t]; ok {
		return b.Define(q.name, q.schema)
	}
	switch sample := reflect.New(t).Interface().(type) {
	case *yamlfile.Node:
		return new(Schema)
	case interface{ Forms() []any }:
		s := new(Schema)
		for _, form := range sample.Forms() {
			s.AnyOf = append(s.AnyOf, b.value(reflect.TypeOf(form), within))
		}
		return s
	case interface{ Choices() []string }:
		return &Schema{Enum: sample.Choices()}
	case *te.SID:
		return AnyOf(b.value(reflect.TypeFor[te.Label](), yamlfile.Limits{}), Of("string"))
	case encoding.TextUnmarshaler:
		return Of("string")
	case interface{ MemberType() reflect.Type }:
		s := &Schema{Type: []string{"object", "null"}, Others: b.value(sample.MemberType(), yamlfile.Limits{})}
		if within.Most > 0 {
			s.MaxProperties = &within.Most
		}
		return s
	}
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.Struct:
		return b.Define(definitionName(t), func() *Schema { return b.keys(t) })
	case t.Kind() == reflect.Slice:
		return b.list(t.Elem(), within)
	case t.Kind() == reflect.String:
		return Of("string", "number", "boolean") // names such as 1 and no are text
	case t.Kind() == reflect.Bool:
		return Of("boolean")
	case zero.CanFloat():
		return Of("number")
	}
	s := Of("integer")
	s.Minimum, s.Maximum = within.Range(t)
	return s
}

// list also takes a lone scalar, as a list of one.
func (b *Builder) list(member reflect.Type, within yamlfile.Limits) *Schema {
	s := &Schema{Type: []string{"array", "null"}, Items: b.value(member, within), MaxItems: within.Most}
	if member.Kind() == reflect.Struct && len(yamlfile.Fields(member)) > 0 {
		return s
	}
	return AnyOf(s, s.Items)
}

// definitionName is such as topofile.Link, or topofile.Reports.Rate for a generic type.
func definitionName(t reflect.Type) string {
	name, argument, _ := strings.Cut(strings.TrimSuffix(t.Name(), "]"), "[")
	return path.Base(t.PkgPath()) + "." + name + path.Ext(argument)
}
