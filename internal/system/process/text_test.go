package process

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

func TestVariables(t *testing.T) {
	v := Variables{"name": "{pce}", "pce": "198.18.0.1:4189", "router-id": "10.255.0.1"}
	got := v.Expand([]string{"--to={pce}", "{name}", "${name} {other} {}"})
	if want := []string{"--to=198.18.0.1:4189", "{pce}", "${name} {other} {}"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if env := v.Env(); !slices.Contains(env, "PCEPLAB_ROUTER_ID=10.255.0.1") {
		t.Errorf("the environment is %q", env)
	}
}

func TestLogIsBounded(t *testing.T) {
	var file bytes.Buffer
	log := NewLog(&file)
	line := []byte(strings.Repeat("x", 1<<20-1) + "\n")
	for range maxLog>>20 + 2 {
		_, _ = log.Write(line)
	}
	fmt.Fprintln(log, "the end")
	if tail := log.Tail(); file.Len() > maxLog+100 || tail[len(tail)-1] != "the end" {
		t.Errorf("the file has %d bytes, and the tail is %.20q", file.Len(), tail)
	}
	log.Begin("again")
	if log.Tail() != nil {
		t.Error("a new run has the last one's tail")
	}
}

func TestHasListener(t *testing.T) {
	for line, want := range map[string]bool{
		"0: 010012C6:105D 00000000:0000 0A":                         true,
		"0: 00000000:105D 00000000:0000 0A":                         true,
		"0: 00000000000000000000000000000000:105D 00000000:0000 0A": true,
		"0: 0100007F:105D 00000000:0000 0A":                         false,
		"0: 010012C6:105E 00000000:0000 0A":                         false,
		"0: 010012C6:105D 0100FF0A:9C40 06":                         false,
	} {
		if got := hasListener(line, netip.MustParseAddrPort("198.18.0.1:4189")); got != want {
			t.Errorf("%s: got %v", line, got)
		}
	}
}
