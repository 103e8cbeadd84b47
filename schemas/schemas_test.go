package schemas_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/schemas"
)

// compile also checks the schema against that of draft 7.
func compile(t *testing.T, text string) *jsonschema.Schema {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("schema.json", document); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile("schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

func parse(t *testing.T, text string) (value map[string]any) {
	t.Helper()
	if err := yaml.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return value
}

// examples returns the shipped files, and those in the manual, by name.
func examples(t *testing.T) map[string]string {
	t.Helper()
	texts, block := map[string]string{}, regexp.MustCompile("(?s)```yaml\n(.*?)```")
	wholeFile := regexp.MustCompile(`(?m)^(links|topology):`)
	for _, pattern := range []string{"../topologies/*.yaml", "../scenarios/shipped/*.yaml", "../cmd/pceplab/*.yaml", "../docs/*.md"} {
		paths, _ := filepath.Glob(pattern)
		if len(paths) == 0 {
			t.Fatalf("nothing matches %s", pattern)
		}
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if filepath.Ext(path) == ".yaml" {
				texts[path] = string(data)
			}
			for i, match := range block.FindAllStringSubmatch(string(data), -1) {
				if wholeFile.MatchString(match[1]) {
					texts[fmt.Sprintf("%s, example %d", path, i+1)] = match[1]
				}
			}
		}
	}
	return texts
}

// eachMapping visits the mappings in a value, itself too.
func eachMapping(value any, visit func(map[string]any)) {
	switch value := value.(type) {
	case map[string]any:
		visit(value)
		for key, member := range value {
			if key != "fields" && key != "objects" { // which follow the layouts of PCEP, and only the parser knows those
				eachMapping(member, visit)
			}
		}
	case []any:
		for _, member := range value {
			eachMapping(member, visit)
		}
	}
}

func TestExamplesAreValidUntilAKeyIsAdded(t *testing.T) {
	topology, scenario := compile(t, schemas.Topology), compile(t, schemas.Scenario)
	for name, text := range examples(t) {
		file, schema := parse(t, text), topology
		if file["topology"] != nil {
			schema = scenario
		}
		if err := schema.Validate(file); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		eachMapping(file, func(mapping map[string]any) {
			mapping["misspelt"] = 1
			if schema.Validate(file) == nil {
				t.Errorf("%s: the schema lets an unknown key into %v", name, mapping)
			}
			delete(mapping, "misspelt")
		})
	}
}

func TestTheSchemaAgreesWithTheParser(t *testing.T) {
	schema := compile(t, schemas.Scenario)
	for file, cases := range map[string]struct{ good, bad []string }{
		"{topology: {nodes: {a, b}, links: [{ends: [a, b], %s}]}, steps: [wait: 1s]}": {
			good: []string{"delay: 0", "delay: 500 µs", "delay: 1m30s", "loss: 1 %", "rate: 1Gbps", "rate: 2.5 Mbit/s", "colors: 0xff", "name: 1", "reverse: "},
			bad:  []string{"delay: 5", "delay: '1,5ms'", "delay: -1s", "loss: 0.1", "rate: 1mbps", "rate: 1GB/s", "metric: -1", "metric: 1.5", "sids: [16, 1048576]", "name: "},
		},
		"{topology: {nodes: {a: {%s}}, links: []}, steps: [wait: 1s]}": {
			good: []string{"pcc: none", "pcc: {exec: [x]}", "tls: false", "tls: {}", "capabilities: {delay: two-way, loss: []}", "codepoints: {delay-class: 200}"},
			bad:  []string{"pcc: other", "pcc: {}", "tls: maybe", "msd: 0", "dialect: draft-04", "overwhelm: {}", "codepoints: {delay-class: 256}"},
		},
		"{topology: diamond, steps: [%s]}": {
			good: []string{
				"expect: {event: delay, avg_us: {min: 1}, anomaly: true}", "expect: {event: lsp, path: {not: {contains: c}}}", "never: {event: loss, tx: {near: 1%}, for: 1s}",
				"update: {lsp: gold, precision: {}, measure: {delay: {threshold-percent: 10%}}}", "fail: {link: subsea}", "request: {from: a, to: d, diverse: link}",
			},
			bad: []string{
				"{}", "{wait: 1s, fail: {link: subsea}}", "expect: {event: dealy}", "expect: {lsp: gold}", "expect: {event: delay, avg: 5}", "expect: {event: delay, tx: 1%}",
				"expect: {event: liveness, state: dwon}", "expect: {event: delay, avg: {near: 1s, min: 1s}}", "expect: {event: delay, for: 1s}", "never: {event: delay}",
				"update: {path: [b, d]}", "create: {name: x, from: a}", "traffic: {lsp: gold}",
			},
		},
	} {
		for i, part := range append(cases.good, cases.bad...) {
			text, good := fmt.Sprintf(file, part), i < len(cases.good)
			_, parserErr := scenarios.Parse("s.yaml", []byte(text))
			if schemaErr := schema.Validate(parse(t, text)); (parserErr == nil) != good || (schemaErr == nil) != good {
				t.Errorf("%s\nthe parser says: %v\nthe schema says: %v", part, parserErr, schemaErr)
			}
		}
	}
}
