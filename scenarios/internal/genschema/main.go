// Command genschema writes the JSON Schemas of topologies and scenarios into the
// current folder. Run it with go generate ./schemas.
package main

import (
	"log"
	"os"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/schema"
	"github.com/pceplab/pceplab/internal/format/topofile"
)

var documents = map[string]func() ([]byte, error){"topology.schema.json": topology, "scenario.schema.json": scenario}

func main() {
	for name, generate := range documents {
		text, err := generate()
		if err == nil {
			err = os.WriteFile(name, text, 0o666)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}

func topology() ([]byte, error) {
	b := new(schema.Builder)
	return b.Document("pceplab topology", schema.Keys[topofile.File](b))
}

// scenario fills in the keys whose values are decoded only once the topology is known.
func scenario() ([]byte, error) {
	b := new(schema.Builder)
	expect, err := pattern(b, schema.Keys[scenariofile.Expect](b))
	if err != nil {
		return nil, err
	}
	never, err := pattern(b, schema.Keys[scenariofile.Never](b))
	if err != nil {
		return nil, err
	}
	update := schema.Keys[struct {
		scenariofile.LSP   `yaml:",inline"`
		topofile.LSPChange `yaml:",inline"`
	}](b)
	removal := &schema.Schema{Type: []string{"object", "null"}, MaxProperties: new(0)}
	fill(update, "precision", schema.AnyOf(&schema.Schema{Ref: update.Properties["precision"].Ref}, removal))

	step := schema.Keys[scenariofile.Step](b)
	step.Type, step.MinProperties, step.MaxProperties = []string{"object"}, 1, new(1)
	fill(step, "expect", schema.AnyOf(expect, messages(b, schema.Keys[scenariofile.Expect](b))))
	fill(step, "never", schema.AnyOf(never, messages(b, schema.Keys[scenariofile.Never](b))))
	fill(step, "create", schema.For[topofile.LSP](b))
	fill(step, "update", update)
	fill(step, "request", schema.For[topofile.Request](b))
	b.Define("scenariofile.Step", func() *schema.Schema { return step })

	file := schema.Keys[scenariofile.File](b)
	fill(file, "topology", schema.AnyOf(schema.Of("string"), schema.For[topofile.File](b)))
	return b.Document("pceplab scenario", file)
}

// fill gives a key its schema, and keeps its description.
func fill(object *schema.Schema, key string, value *schema.Schema) {
	value.Description = object.Properties[key].Description
	object.Properties[key] = value
}
