package topologies_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/topologies"
)

// triangle takes three lines, so what a test adds to it starts on line 4.
const triangle = `nodes: {a, b, c}
links: [{ends: [a, b]}, {ends: [b, c]},
  {ends: [a, c], name: direct}]
`

func parse(t testing.TB, text string) *topologies.Topology {
	t.Helper()
	topology, err := topologies.Parse("t.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

func source(t *testing.T, text string) topologies.Source {
	t.Helper()
	root, err := yamlfile.Parse("step.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\ngot  %+v\nwant %+v", what, got, want)
	}
}

func TestShippedTopologiesLoad(t *testing.T) {
	for _, name := range topologies.Shipped() {
		if topology, err := topologies.Load(name); err != nil {
			t.Error(err)
		} else if topology.Name != name {
			t.Errorf("%s.yaml calls itself %q", name, topology.Name)
		}
	}
}

func TestLoadSuggestsAShippedName(t *testing.T) {
	if _, err := topologies.Load("diamonds"); !strings.Contains(fmt.Sprint(err), `did you mean "diamond"`) {
		t.Errorf("got %v", err)
	}
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"lab.yaml": triangle + "pce: {exec: [bin/pce, ./x], tls: {certificate: c.pem, key: c.pem, ca: " + dir + "/ca.pem}}",
		"c.pem":    "", "ca.pem": "",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(filepath.Dir(dir))
	topology, err := topologies.Load(filepath.Join(filepath.Base(dir), "lab.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "name", topology.Name, "lab")
	equal(t, "command", topology.PCE.Program.Args, []string{dir + "/bin/pce", "./x"})
	equal(t, "TLS", topology.PCE.TLS, &topologies.TLS{Certificate: dir + "/c.pem", Key: dir + "/c.pem", CA: dir + "/ca.pem"})
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const (
		long  = "a-router-whose-name-has-forty-characters"
		clean = `nodes: {"no": {}, "1": {}, "Zürich": {}, ` + long + `: {}}
links:
  - {ends: ["no", "1"], delay: 5ms, jitter: 500us, loss: 1%, rate: 1Gbit}
  - {ends: [Zürich, ` + long + `], delay: 5ms, jitter: 500us, loss: 1%, rate: 10Gbit}
lsps:
  - {name: x, from: "no", to: "1", dataplane: srv6, path: ["1"]}
`
		typed = `Nodes:
  no:
  1:
  Zürich:
  ` + long + `:
LINKS:
  - &usual
    Ends: [no, 1]
    Delay: 5 MS
    jitter: 500 µs
    loss: 1 %
    rate: 1Gbps
  - {<<: *usual, ends: [Zürich, ` + long + `], rate: 10 Gbit/s}
lsps: [{name: x, from: no, to: 1, dataplane: SRv6, path: 1}]
`
	)
	want := parse(t, clean)
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "a byte-order mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, newline := range []string{"\n", "\r\n"} {
			saved, err := e.NewEncoder().String(strings.ReplaceAll(typed, "\n", newline))
			if err != nil {
				t.Fatal(err)
			}
			if !sameTopology(parse(t, saved), want) {
				t.Errorf("%s with %q gives another topology", name, newline)
			}
		}
	}
}

func sameTopology(a, b *topologies.Topology) bool {
	return reflect.DeepEqual([]any{a.Nodes, a.Links, a.LSPs, a.PCE}, []any{b.Nodes, b.Links, b.LSPs, b.PCE})
}

func manual(t testing.TB) (text string, examples []string) {
	t.Helper()
	data, err := os.ReadFile("../docs/topologies.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(string(data), -1) {
		examples = append(examples, match[1])
	}
	if len(examples) == 0 {
		t.Fatal("the manual has no examples")
	}
	return string(data), examples
}

func TestTheManualsExamplesLoadAndSurviveRewriting(t *testing.T) {
	_, examples := manual(t)
	for _, example := range examples {
		var file topofile.File
		if err := source(t, example).Decode(&file); err != nil {
			t.Fatal(err)
		}
		if file.CodePoints != nil { // a partial table has no form of its own
			parse(t, example)
			continue
		}
		rewritten, err := yamlfile.Marshal(file)
		if err != nil || !sameTopology(parse(t, string(rewritten)), parse(t, example)) {
			t.Errorf("%s\nis rewritten, with the error %v, as\n%s", example, err, rewritten)
		}
	}
}

func TestTheManualNamesEveryKey(t *testing.T) {
	text, _ := manual(t)
	var visit func(reflect.Type)
	visit = func(format reflect.Type) {
		switch format.Kind() {
		case reflect.Pointer, reflect.Slice:
			visit(format.Elem())
		case reflect.Struct:
			for _, field := range yamlfile.Fields(format) {
				if !strings.Contains(text, "`"+field.Key+"`") {
					t.Errorf("the manual lacks the key %q of %v", field.Key, format)
				}
				visit(field.Type)
			}
		}
	}
	for _, format := range []any{topofile.File{}, topofile.Node{}, topofile.Certificates{}} {
		visit(reflect.TypeOf(format))
	}
}

func FuzzParse(f *testing.F) {
	_, examples := manual(f)
	for _, text := range append(examples, triangle) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		topology, err := topologies.Parse("t.yaml", data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "t.yaml:") {
				t.Fatalf("the error has no place: %v", err)
			}
			return
		}
		checkAssignments(t, topology)
	})
}

// BenchmarkParse reads a topology with as many nodes, links and LSPs as the limits allow.
func BenchmarkParse(b *testing.B) {
	var text strings.Builder
	text.WriteString("lsps: [{name: x, count: 500000, from: 0, to: 1}]\nnodes:\n")
	for i := range 10_000 {
		fmt.Fprintf(&text, "  %d:\n", i)
	}
	text.WriteString("links:\n")
	for i := range 100_000 {
		fmt.Fprintf(&text, "  - {ends: [%d, %d], delay: 5ms}\n", i/10, (i/10+i%10+1)%10_000)
	}
	b.ReportAllocs()
	for b.Loop() {
		parse(b, text.String())
	}
}
