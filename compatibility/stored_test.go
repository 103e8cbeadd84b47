// Package compatibility_test holds pceplab to what users wrote and stored with a release.
//
// testdata has a folder for each version of the formats. Its files are those of
// a release, or were written by one, and are never edited. api.zip is the
// release's exported Go API, which make lint compares with the present one.
package compatibility_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// eachFile runs a subtest for each stored file that fits a pattern, of which version 1 has released.
func eachFile(t *testing.T, pattern string, released int, test func(t *testing.T, path string, content []byte)) {
	t.Helper()
	paths, err := filepath.Glob("testdata/v*/" + pattern)
	if err != nil || len(paths) < released {
		t.Fatalf("%d files fit %s, want at least %d; error %v", len(paths), pattern, released, err)
	}
	for _, path := range paths {
		t.Run(path, func(t *testing.T) {
			content, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			test(t, path, content)
		})
	}
}

// checkWhole compares a loaded topology with what a plain YAML parser finds in its text.
func checkWhole(t *testing.T, text *yaml.Node, loaded *topologies.Topology) {
	t.Helper()
	var written struct {
		Nodes map[string]yaml.Node
		Links []yaml.Node
		LSPs  []struct{ Count int }
	}
	if err := text.Decode(&written); err != nil {
		t.Fatal(err)
	}
	lsps := 0
	for _, entry := range written.LSPs {
		lsps += max(entry.Count, 1)
	}
	got := [...]int{len(loaded.Nodes), len(loaded.Links), len(loaded.LSPs)}
	want := [...]int{len(written.Nodes), len(written.Links), lsps}
	if got != want {
		t.Errorf("nodes, links and LSPs: got %v, want %v", got, want)
	}
}

func TestReleasedTopologiesLoad(t *testing.T) {
	eachFile(t, "topologies/*.yaml", 6, func(t *testing.T, path string, content []byte) {
		loaded, err := topologies.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		var text yaml.Node
		if err := yaml.Unmarshal(content, &text); err != nil {
			t.Fatal(err)
		}
		checkWhole(t, &text, loaded)
	})
}

func TestReleasedScenariosLoad(t *testing.T) {
	eachFile(t, "scenarios/*.yaml", 59, func(t *testing.T, path string, content []byte) {
		loaded, err := scenarios.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		var written struct {
			Name     string
			Long     bool
			Topology yaml.Node
		}
		if err := yaml.Unmarshal(content, &written); err != nil {
			t.Fatal(err)
		}
		if loaded.Name != written.Name || loaded.Long != written.Long {
			t.Errorf("got the name %q and long %v, want %q and %v", loaded.Name, loaded.Long, written.Name, written.Long)
		}
		if written.Topology.Kind == yaml.MappingNode {
			checkWhole(t, &written.Topology, loaded.Topology)
		}
	})
}

// An event that is read and written again may have more fields, but must keep each one that it had.
func TestReleasedEventsKeepEveryField(t *testing.T) {
	const releasedKinds = 20
	kinds := map[events.Kind]bool{}
	eachFile(t, "runs/*/events.jsonl", 11, func(t *testing.T, _ string, content []byte) {
		for line := range strings.Lines(string(content)) {
			var event events.Event
			if err := json.Unmarshal([]byte(line), &event); err != nil {
				t.Fatalf("%v, in %s", err, line)
			}
			kinds[event.Body.Kind()] = true
			again := fieldsOf(t, event.String())
			for name, want := range fieldsOf(t, line) {
				if !reflect.DeepEqual(again[name], want) {
					t.Errorf("%s is %s, in %s", name, again[name], line)
				}
			}
		}
	})
	if len(kinds) < releasedKinds {
		t.Errorf("the stored runs have %d kinds of event, want %d", len(kinds), releasedKinds)
	}
}

func fieldsOf(t *testing.T, line string) map[string]json.RawMessage {
	t.Helper()
	var fields map[string]json.RawMessage
	if err := json.Unmarshal([]byte(line), &fields); err != nil {
		t.Fatal(err)
	}
	return fields
}
