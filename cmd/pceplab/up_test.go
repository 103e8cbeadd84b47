package main

import (
	"io"
	"strings"
	"testing"
)

func TestUsageOfARunningLab(t *testing.T) {
	t.Setenv("XDG_RUNTIME_DIR", t.TempDir())
	for args, want := range map[string]string{
		"up":                           "up takes one topology",
		"up --http 9000":               "up takes one topology",
		"up --http :9000 diamon":       `did you mean "diamond"`,
		"up diamond --http=nowhere":    `--http: "nowhere" is not`,
		"up diamond --clock virtual":   "use paced or real",
		"status":                       "start one with 'pceplab up",
		"down diamond":                 "--name chooses the lab",
		"exec -- sh":                   "exec takes a node",
		"exec a ping -c 1":             "put -- before the command",
		"fail a b c":                   "a link's name, or its two ends",
		"restore a b --direction both": "unknown flag: --direction",
		"traffic gold":                 `"rate" not set`,
	} {
		var stderr strings.Builder
		if status := execute(t.Context(), strings.Fields(args), nil, io.Discard, &stderr); status != statusBadInput || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: status %d, with %s", args, status, &stderr)
		}
	}
}
