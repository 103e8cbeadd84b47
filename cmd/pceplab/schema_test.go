package main

import (
	"io"
	"strings"
	"testing"
)

func TestSchemaCommand(t *testing.T) {
	for format, want := range map[string]int{"topology": statusOK, "scenario": statusOK, "other": statusBadInput} {
		var stdout strings.Builder
		status := execute(t.Context(), []string{"schema", format}, nil, &stdout, io.Discard)
		if status != want || strings.Contains(stdout.String(), `"title": "pceplab `+format) != (want == statusOK) {
			t.Errorf("schema %s: status %d, with %.100s", format, status, &stdout)
		}
	}
}
