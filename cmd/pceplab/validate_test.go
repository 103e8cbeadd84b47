package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAWarningOfValidateStaysText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "red\x1b[31m.yaml")
	if err := os.WriteFile(path, []byte("nodes: {a, b}\nlinks: [{ends: [a, b], ipv4: []}]"), 0o600); err != nil {
		t.Fatal(err)
	}
	var stdout, stderr strings.Builder
	status := execute(t.Context(), []string{"validate", path}, io.MultiReader(), &stdout, &stderr)
	if printed := stdout.String() + stderr.String(); status != 0 || strings.Count(printed, `red\u001b[31m.yaml`) != 2 {
		t.Errorf("status %d, and it printed %q", status, printed)
	}
}
