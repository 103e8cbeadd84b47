package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// servePCE runs pceplab pce until a PCC has been sent its LSP, interrupts it, and returns what else it wrote to standard error.
func servePCE(t *testing.T, stdout io.Writer) (notices string) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "network.yaml")
	const topology = "nodes: {a: {router-id: 127.0.0.1}, b: }\nlinks: [{ends: [a, b]}]\nlsps: [{name: gold, from: a, to: b, dataplane: mpls-te}]"
	if err := os.WriteFile(file, []byte(topology), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	pipe, stderr := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer stderr.Close()
		status <- execute(ctx, []string{"pce", "--topology", file, "--listen", "127.0.0.1:0"}, nil, stdout, stderr)
	}()
	lines := bufio.NewReader(pipe)
	notice, _ := lines.ReadString('\n')
	_, address, listens := strings.Cut(strings.TrimSpace(notice), "listens on ")
	if !listens {
		t.Fatal(notice)
	}
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	session, err := pcep.Establish(ctx, conn, pcep.Config{Open: pcep.Open{Update: true, Initiate: true}})
	if err != nil {
		t.Fatal(err)
	}
	_ = session.Send(&pcep.PCRpt{Reports: []pcep.Report{{LSP: pcep.LSP{ID: 1, Sync: true}, ERO: pcep.ExplicitRoute(te.MPLSTE, nil)}, {}}})
	if m, err := session.Receive(); err != nil || m.(*pcep.PCInitiate).Initiations[0].LSP.Name != "gold" {
		t.Errorf("got %+v, %v", m, err)
	}
	interrupt()
	if _, err := session.Receive(); err == nil || err.Error() != "closed by the peer" {
		t.Errorf("the session ended with %v", err)
	}
	rest, _ := io.ReadAll(lines)
	if got := <-status; got != statusOK {
		t.Errorf("status %d, with %s", got, rest)
	}
	return string(rest)
}

func TestPCEServesOnWhileNobodyReadsItsEvents(t *testing.T) {
	unread, stdout := io.Pipe()
	defer unread.Close()
	if notices := servePCE(t, stdout); !regexp.MustCompile(`dropped \d+ events`).MatchString(notices) {
		t.Errorf("it says %q", notices)
	}
}

func TestPCEInitiatesForAnOutsidePCC(t *testing.T) {
	var stdout strings.Builder
	if notices := servePCE(t, &stdout); notices != "" || !strings.Contains(stdout.String(), `"event":"session","at":"pce","peer":"a","state":"up"}`) {
		t.Errorf("it says %q, with\n%s", notices, &stdout)
	}
	if !strings.Contains(stdout.String(), `"event":"deviation","at":"pce","peer":"a","rule":"rfc8231/7.3.2/name-missing"`) {
		t.Errorf("the report without a name is no deviation in\n%s", &stdout)
	}
}

func TestPCEUsage(t *testing.T) {
	for args, want := range map[string]string{
		"":                                 "--topology is needed",
		"--topology diamond --listen 4189": "--listen: ",
		"--topology diamond --domain west": `unknown domain "west"`,
		"--topology diamond --codepoints absent.yml": "absent.yml",
	} {
		var stderr strings.Builder
		if status := execute(t.Context(), strings.Fields("pce "+args), nil, io.Discard, &stderr); status != statusBadInput || !strings.Contains(stderr.String(), want) {
			t.Errorf("pce %s: status %d, with %s", args, status, &stderr)
		}
	}
}

func TestThePCEKnowsWhichOfSeveralItIs(t *testing.T) {
	file := filepath.Join(t.TempDir(), "network.yaml")
	if err := os.WriteFile(file, []byte("nodes: {a}\nlinks:\npces: {one: , two: {md5: key}}"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, tt := range []struct{ name, listen, want string }{
		{"", "127.0.0.1:4189", "one "},
		{"", "198.18.0.2:4189", "two key"},
		{"two", "198.18.0.1:4189", "two key"},
		{"three", "127.0.0.1:4189", `--name: unknown PCE "three"; the topology has ["one" "two"]`},
	} {
		config, settings, err := (&pceOptions{topology: file, name: tt.name, listen: tt.listen}).config()
		got := fmt.Sprint(err)
		if err == nil {
			got = config.Name + " " + settings.MD5
		}
		if got != tt.want {
			t.Errorf("%+v: got %s", tt, got)
		}
	}
}
