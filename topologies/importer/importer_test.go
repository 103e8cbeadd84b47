package importer_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pceplab/pceplab/topologies/importer"
)

var samples = []string{"cities.graphml", "drawn.graphml", "lab.clab.yml", "frr.json", "pola.json"}

func read(t testing.TB, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func convert(t *testing.T, name, content string) *importer.Result {
	t.Helper()
	result, err := importer.Import(name, strings.NewReader(content), importer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Each sample has a .want file with its format, its notes and its topology.
func TestSamplesInEveryEncoding(t *testing.T) {
	t.Setenv("LAB_NAME", "from the environment")
	for _, name := range samples {
		for label, e := range map[string]encoding.Encoding{
			"UTF-8": unicode.UTF8, "a byte-order mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
			"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		} {
			saved, err := e.NewEncoder().String(strings.ReplaceAll(read(t, "testdata", name), "\n", "\r\n"))
			if err != nil {
				t.Fatal(err)
			}
			result := convert(t, name, saved)
			if label == "Windows-1252" {
				last := len(result.Notes) - 1
				if !strings.Contains(result.Notes[last], label) {
					t.Errorf("%s: no note says that the code page is a guess", name)
				}
				result.Notes = result.Notes[:last]
			}
			got := fmt.Sprintf("%s\n%s\n\n%s", result.Format, strings.Join(result.Notes, "\n"), result.YAML)
			if got != read(t, "testdata", name+".want") {
				t.Errorf("%s with %s gives\n%s", name, label, got)
			}
		}
	}
}

// graphML puts its content on line 2.
func graphML(content string) string {
	return `<graphml><graph><node id="a"/><node id="b"/>` + "\n" + content + "</graph></graphml>"
}

func edgeWith(key, value string) string {
	return graphML(`<edge source="a" target="b"><data key="` + key + `">` + value + `</data></edge>`)
}

func TestTheDeclaredCodePageIsUsed(t *testing.T) {
	result := convert(t, "f", `<?xml version="1.0" encoding="ISO-8859-2"?>`+graphML("<node id=\"\xa3\xf3d\xbc\"/>"))
	if got := result.Topology.Nodes[2].Name; got != "Łódź" {
		t.Errorf("got %q", got)
	}
}

func TestDelayUnit(t *testing.T) {
	result, err := importer.Import("f", strings.NewReader(edgeWith("delay", "2.5")), importer.Options{DelayUnit: time.Millisecond})
	if err != nil || result.Topology.Links[0].Ends[1].Impairment.Delay != 2500*time.Microsecond {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestSRGBsAreKeptIfTheyFit(t *testing.T) {
	const (
		frr = `{"ted": {"vertices": [{"vertex-id": 1, "segment-routing": {"srgb-lower": 17000, "srgb-size": 100}},
			{"vertex-id": 2, "segment-routing": {"srgb-lower": 30000, "srgb-size": 100}}]}}`
		pola = `{"ted": [{"routerID": "a", "srgbBegin": 17000, "srgbEnd": 17100},
			{"routerID": "b", "srgbBegin": 30000, "srgbEnd": 31000, "prefixes": [{"prefix": "192.0.2.2/32", "sidIndex": %d}]}]}`
	)
	for file, want := range map[string]string{
		frr: "[17000, 17099] 17002 false", fmt.Sprintf(pola, 99): "[17000, 17099] 17099 false", fmt.Sprintf(pola, 100): "[16000, 23999] 30100 true",
	} {
		result := convert(t, "f", file)
		a, b := result.Topology.Nodes[0], result.Topology.Nodes[1]
		if got := fmt.Sprint(a.SRGB, b.LabelAt(a), strings.Contains(fmt.Sprint(result.Notes), "left out SRGBs")); got != want {
			t.Errorf("%s: got %s, want %s", file, got, want)
		}
	}
}

func TestLongNamesAreCut(t *testing.T) {
	long := strings.Repeat("ü", 200)
	nodes := convert(t, "f", graphML(`<node id="`+long+`1"/><node id="`+long+`2"/>`)).Topology.Nodes
	if want := strings.Repeat("ü", 120); nodes[2].Name != want+"-1" || nodes[3].Name != want+"-2" {
		t.Errorf("got %q and %q", nodes[2].Name, nodes[3].Name)
	}
}

func TestBadFiles(t *testing.T) {
	const lab = "topology:\n  nodes: {core, leaf}\n  links:\n    - "
	var manyNodes strings.Builder
	for i := range 10_000 {
		fmt.Fprintf(&manyNodes, `<node id="%d"/>`, i)
	}
	for _, test := range []struct{ content, want string }{
		{"", "f: the file is empty"},
		{"\x1f\x8b\x08\x00", "f: the file is not text"},
		{"graph { a -- b }", "f:1: unknown format; expected GraphML"},
		{"nodes: {a}\nlinks: []", "f:1: the key nodes at the top is pceplab's own format"},
		{"topology: {nodes: {a, b}, links: [ends: [a, b]]}\nsteps: [wait: 1s]", "f:1: the key steps makes this a scenario"},
		{"<svg/>", "f:1: this XML is <svg>, and not <graphml>"},
		{"<graphml/>", "f: this GraphML file has no nodes"},
		{graphML("<node id='c'>"), "f:2: not valid XML: element <node> closed by </graph>"},
		{`<!DOCTYPE graphml [<!ENTITY e "text">]>` + edgeWith("label", "&e;"), "f:2: not valid XML: invalid character entity &e;"},
		{graphML(`<node id="a"/>`), `f:2: a node needs an id that no other has; this has "a"`},
		{graphML(`<edge source="a" target="B"/>`), `f:2: target: no node has the id "B" (did you mean "b"?)`},
		{graphML(`<node id="c"><data key="lat">52,4</data></node>`), `f:2: lat: "52,4" is not a number from -90 to 90, with a point`},
		{edgeWith("delay", "5"), `f:2: delay: "5" has no unit; write it as 5ms, or give the unit`},
		{edgeWith("delay", "1,5ms"), `f:2: delay: "1,5ms" has a comma`},
		{edgeWith("delayms", "-1"), `f:2: delayms: "-1" is not a number from 0 to 3600000`},
		{edgeWith("metric", `1</data><data key="metric">2`), "f:2: metric: it is repeated"},
		{lab + "endpoints: [core:e1, laef:e1]", `f:4: endpoints: unknown node "laef" (did you mean "leaf"?)`},
		{lab + "endpoints: [core:e1]", "f:4: endpoints: a link has two endpoints"},
		{lab + "endponts: [core:e1, leaf:e1]", `f:4: links: unknown key "endponts" (did you mean "endpoints"?)`},
		{lab + "{endpoints: [core:e1, leaf:e1], ipv4: [10.0.0.1]}", "f:4: ipv4: expected an address with a length"},
		{"topology:\n  nodes:\n{{- range $i := seq 1 3 }}\n    n{{$i}}:\n{{- end }}", "if the file is a template"},
		{`{"ted": {},` + "\n" + `"ted": []}`, `f:2: the key "ted" is repeated`},
		{`{"ted": {"vertices": [{"vertex-id": 1},` + "\n" + `{"vertex-id": 1}]}}`, `f:2: vertex-id: "1" is repeated`},
		{`{"ted": {"edges": [{"metric": "ten"}]}}`, `f:1: metric: expected a whole number from 0 to 4294967295, found "ten"`},
		{`{"ted": [{"hostname": "a"}]}`, `f:1: ted: the key "routerid" is missing`},

		{strings.Repeat(" ", 16<<20+1), "f: the file is larger than the limit of 16 MiB"},
		{graphML(strings.Repeat("<a>", 100)), "f:2: elements are nested deeper than the limit of 64 levels"},
		{graphML(strings.Repeat("<a/>", 1_000_000)), "f: the file has more than the limit of 1000000 elements"},
		{graphML(manyNodes.String()), "f:2: there are more nodes than the limit of 10000"},
		{`{"ted": [` + strings.Repeat("{},", 10_000) + "{}]}", "f:1: ted: there are 10001 nodes; the limit is 10000"},
		{graphML(strings.Repeat(`<edge source="a" target="b"/>`, 10_001)), `f: it does not fit a topology: "a" has more links than the limit`},
	} {
		if _, err := importer.Import("f", strings.NewReader(test.content), importer.Options{}); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%.100s\ngot  %v\nwant %s", test.content, err, test.want)
		}
	}
}

// A file that the fuzzer makes is too small to reach a limit, so what is read must fit a topology.
func FuzzImport(f *testing.F) {
	for _, name := range samples {
		f.Add(read(f, "testdata", name))
	}
	f.Fuzz(func(t *testing.T, content string) {
		_, err := importer.Import("f", strings.NewReader(content), importer.Options{})
		if err != nil && (!strings.HasPrefix(err.Error(), "f:") || strings.Contains(err.Error(), "does not fit")) {
			t.Fatal(err)
		}
	})
}
