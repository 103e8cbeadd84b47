package main

import (
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	const (
		keepalive  = "20020004"
		unnamed    = "200a0010 20100008 00005019 07100004" // an RSVP-TE report without LSP-IDENTIFIERS
		shortTimer = "2001000c 01100008 201e0a00"          // the DeadTimer is shorter than the Keepalive
	)
	for _, tt := range []struct {
		flags, input string
		status       int
		output       string
	}{
		{"", keepalive, statusOK, "no deviations in 1 message"},
		{"", shortTimer, statusOK, "broke rfc5440/7.3/dead-timer (should)"},
		{"", keepalive + unnamed, statusFailed, "byte 4, PCRpt: the sender broke rfc8231/7.3.1/lsp-identifiers (must)"},
		{"--json", unnamed, statusFailed, `"rule":"rfc8231/7.3.1/lsp-identifiers","level":"must","text":"`},
		{"", "# nothing", statusBadInput, "holds no PCEP message"},
		{"--topology dimond", keepalive, statusBadInput, "dimond"},
	} {
		var out strings.Builder
		status := execute(t.Context(), strings.Fields("check - "+tt.flags), strings.NewReader(tt.input), &out, &out)
		if status != tt.status || !strings.Contains(out.String(), tt.output) {
			t.Errorf("%s %s: status %d and %q, want %d and %q", tt.flags, tt.input, status, &out, tt.status, tt.output)
		}
	}
}
