package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecodeAndDissector(t *testing.T) {
	points := filepath.Join(t.TempDir(), "points.yaml")
	if err := os.WriteFile(points, []byte("delay-class: 252\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	const report = "200a0018 20100008 00005019 07100004 fc100008 00000001"
	for _, tt := range []struct {
		args   []string
		input  string
		status int
		output string
	}{
		{[]string{"decode", "-", "--json"}, report, statusOK, `{"type":"PCRpt",`},
		{[]string{"decode", "-"}, report, statusOK, "unknown (class 252, type 1)"},
		{[]string{"decode", "-", "--codepoints", points}, report, statusOK, "status active"},
		{[]string{"decode", "-", "--codepoints", points, "--dialect", "draft-03"}, report, statusOK, "one-way-average 1µs"},
		{[]string{"decode", "-"}, "ffffffff" + report, statusBadInput, "malformed messages: 1 of 2"},
		{[]string{"decode", "-"}, "", statusBadInput, "stdin: the input is empty"},
		{[]string{"decode", "-", "--port", "65536"}, "", statusBadInput, "not from 0 to 65535"},
		{[]string{"decode", "-", "--dialect", "draft-12"}, "", statusBadInput, "not one of draft-11, draft-03"},
		{[]string{"dissector", "--codepoints", points}, "", statusOK, `[4033] = {name = "DELAY-MEASUREMENT"`},
	} {
		var out bytes.Buffer
		if status := execute(t.Context(), tt.args, strings.NewReader(tt.input), &out, &out); status != tt.status || !strings.Contains(out.String(), tt.output) {
			t.Errorf("%v: status %d and %.300q, want %d and %q", tt.args, status, &out, tt.status, tt.output)
		}
	}
}
