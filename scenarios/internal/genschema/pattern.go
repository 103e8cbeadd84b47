package main

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/schema"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/units"
)

// pattern adds to a step's own keys those of the event that it names.
func pattern(b *schema.Builder, step *schema.Schema) (*schema.Schema, error) {
	event := &schema.Schema{Description: "The kind of event."}
	step.Properties["event"], step.Properties["lsp"] = event, schema.For[[]string](b)
	step.Properties["lsp"].Description = "An LSP's name, a list of names, or a pattern such as bulk-*."
	step.Type, step.Required, step.Others = []string{"object"}, append(step.Required, "event"), nil
	for _, body := range events.Bodies() {
		fields, err := match.Fields(body.Kind())
		if err != nil {
			return nil, err
		}
		keys := map[string]*schema.Schema{}
		for key := range step.Properties {
			keys[key] = new(schema.Schema)
		}
		for _, field := range fields {
			keys[field.Key] = condition(b, field, true)
			keys[field.Name] = condition(b, field, false)
		}
		kind := &schema.Schema{Enum: []string{string(body.Kind())}}
		event.Enum = append(event.Enum, kind.Enum...)
		step.AllOf = append(step.AllOf, &schema.Schema{
			If:   &schema.Schema{Required: []string{"event"}, Properties: map[string]*schema.Schema{"event": kind}},
			Then: schema.Object(keys),
		})
	}
	return step, nil
}

// messages adds to a step's own keys those that describe messages.
func messages(b *schema.Builder, step *schema.Schema) *schema.Schema {
	s := schema.Keys[scenariofile.Message](b)
	maps.Copy(s.Properties, step.Properties)
	s.Required = append(s.Required, step.Required...)
	return s
}

// condition describes what a field is compared with. A key that names its unit, as avg_us does, also takes bare numbers.
func condition(b *schema.Builder, field match.Field, unitInKey bool) *schema.Schema {
	name, value := operand(b, field)
	if unitInKey && field.Key != field.Name && field.Unit != match.Text && field.Unit != match.Count {
		name, value = name+"-or-number", schema.AnyOf(value, schema.Of("number"))
	}
	name = "condition." + name
	return b.Define(name, func() *schema.Schema {
		operators := schema.Object(map[string]*schema.Schema{
			"not": b.Define(name, nil), "contains": schema.For[string](b), "absent": schema.For[bool](b),
		})
		operators.MinProperties, operators.MaxProperties = 1, new(1)
		if field.Unit == match.Text {
			return schema.AnyOf(value, &schema.Schema{Type: []string{"array"}, Items: value}, operators)
		}
		operators.Properties["near"] = value
		span := schema.Object(map[string]*schema.Schema{"min": value, "max": value})
		span.MinProperties = 1
		return schema.AnyOf(value, span, operators)
	})
}

func operand(b *schema.Builder, field match.Field) (name string, value *schema.Schema) {
	switch {
	case field.Unit == match.Count:
		return "number", schema.For[float64](b)
	case field.Unit == match.Duration:
		return "duration", schema.For[time.Duration](b)
	case field.Unit == match.Share:
		return "percentage", schema.For[units.Ratio](b)
	case field.Unit == match.Rate:
		return "rate", schema.For[units.Rate](b)
	case slices.Equal(field.Choices, []string{"true", "false"}):
		return "flag", schema.For[bool](b)
	case field.ID:
		return "id", schema.AnyOf(schema.For[string](b), schema.Of("number"))
	case field.Choices != nil:
		return strings.Join(field.Choices, "."), &schema.Schema{Enum: field.Choices}
	}
	return "text", schema.For[string](b)
}
