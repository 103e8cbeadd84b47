package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPath(t *testing.T) {
	for _, test := range []struct {
		args           string
		status         int
		stdout, stderr string
	}{
		{"--to d", statusOK, "path      a b d\n", ""},
		{"--to d --optimize te --json", statusOK, `"igp":20,"te":15,"delay_us":20000,"jitter_us":1000,"loss_pct":0.1}`, ""},
		{"--to d --optimize te --max-delay 15ms --json", statusOK, `{"path":["a","b","d"]`, ""},
		{"--to d --optimize te --max-loss 0 --json", statusOK, `{"path":["a","b","d"]`, ""},
		{"--to b --via subsea --json", statusOK, `{"path":["a","c","d","b"]`, ""},
		{"--to d --exclude b --json", statusOK, `{"path":["a","c","d"]`, ""},
		{"--to d --exclude b,subsea", statusFailed, "", "meets the exclude constraint"},
		{"--to d --exclude e", statusBadInput, "", `--exclude: unknown node "e"`},
		{"--to d --exclude-srlg 7", statusBadInput, "", "--exclude-srlg: "},
		{"--to d --max-delay 9ms --max-hops 2", statusFailed, "", "no path from a to d meets the delay constraint"},
		{"--to d --max-hops 0", statusFailed, "", "meets the hops constraint"},
		{"--to d --max-delay 9", statusBadInput, "", `"9" has no unit`},
		{"--to d --optimize speed", statusBadInput, "", "is not one of igp, te"},
		{"--to e", statusBadInput, "", `--to: unknown node "e"`},
		{"--to a", statusBadInput, "", "two different nodes"},
		{"", statusBadInput, "", "both --from and --to"},
	} {
		var stdout, stderr strings.Builder
		status := execute(t.Context(), strings.Fields("path diamond --from a "+test.args), nil, &stdout, &stderr)
		if status != test.status || !strings.Contains(stdout.String(), test.stdout) || !strings.Contains(stderr.String(), test.stderr) {
			t.Errorf("path %s: status %d, with\n%s\nand\n%s", test.args, status, &stdout, &stderr)
		}
	}
}

func TestPathInAScenario(t *testing.T) {
	file := filepath.Join(t.TempDir(), "scenario.yaml")
	if err := os.WriteFile(file, []byte("topology: diamond\nsteps: [wait: 1s]"), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{file: "path      a b d\n", "dimond": `did you mean "diamond"`} {
		var out strings.Builder
		execute(t.Context(), []string{"path", name, "--from", "a", "--to", "d"}, nil, &out, &out)
		if !strings.Contains(out.String(), want) {
			t.Errorf("path %s printed %q, want %q", name, &out, want)
		}
	}
}
