package decode

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata")

func TestPrint(t *testing.T) {
	for _, tt := range []struct {
		name    string
		dialect pcep.Dialect
		totals  Totals
	}{
		{"draft-11", pcep.Draft11, Totals{Messages: 6}},
		{"draft-03", pcep.Draft03, Totals{Messages: 3}},
		{"policy", pcep.Draft11, Totals{Messages: 3}},
		{"broken", pcep.Draft11, Totals{Messages: 5, Malformed: 3}},
	} {
		for _, suffix := range []string{".txt", ".jsonl"} {
			t.Run(tt.name+suffix, func(t *testing.T) {
				var out bytes.Buffer
				p := Printer{Codec: pcep.NewCodec(pcep.DefaultCodePoints(), tt.dialect), JSON: suffix == ".jsonl", Out: &out, Notes: &out}
				if totals, err := p.Print(bytes.NewReader(readFile(t, tt.name+".hex"))); err != nil || totals != tt.totals {
					t.Errorf("got %+v and %v, want %+v", totals, err, tt.totals)
				}
				if *update {
					if err := os.WriteFile("testdata/"+tt.name+suffix, out.Bytes(), 0o644); err != nil {
						t.Fatal(err)
					}
				}
				if d := cmp.Diff(string(readFile(t, tt.name+suffix)), out.String()); d != "" {
					t.Errorf("(-want +got):\n%s", d)
				}
			})
		}
	}
}

func readFile(t testing.TB, name string) []byte {
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func FuzzTree(f *testing.F) {
	for _, name := range []string{"draft-11.hex", "policy.hex", "broken.hex"} {
		for r, err := range source.Read(bytes.NewReader(readFile(f, name)), source.Options{}) {
			if err != nil {
				f.Fatal(err)
			}
			f.Add(r.Data)
		}
	}
	builder := tree.NewBuilder(pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11))
	f.Fuzz(func(t *testing.T, data []byte) {
		m := builder.Build(data)
		if _, err := json.Marshal(newLine(source.Record{Data: data}, m)); err != nil {
			t.Fatal(err)
		}
		if bytes.ContainsFunc([]byte(m.Text()), func(r rune) bool { return r < ' ' && r != '\n' }) {
			t.Fatal("a control character would reach the terminal")
		}
	})
}
