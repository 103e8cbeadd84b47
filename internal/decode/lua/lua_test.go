package lua

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/pcep"
)

func run(t *testing.T, input []byte, name string, args ...string) []byte {
	t.Helper()
	var remarks bytes.Buffer
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &remarks
	out, err := cmd.Output()
	if err != nil || strings.Contains(remarks.String(), "Lua") {
		t.Fatalf("%s, which comes with tshark: %v\n%s", name, err, &remarks)
	}
	return out
}

// capture puts all the messages of a file in two packets, cut in the middle of one.
func capture(t *testing.T, name string) []byte {
	file, err := os.Open(filepath.Join("..", "testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var stream []byte
	for r, err := range source.Read(file, source.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		stream = append(stream, r.Data...)
	}
	return run(t, fmt.Appendf(nil, "0000 % x\n0000 % x\n", stream[:10], stream[10:]), "text2pcap", "-q", "-T", "4189,4189", "-", "-")
}

func TestDissectorInTshark(t *testing.T) {
	swapped := pcep.DefaultCodePoints()
	swapped.DelayClass, swapped.LivenessClass = swapped.LivenessClass, swapped.DelayClass
	for _, tt := range []struct {
		name, file string
		codec      *pcep.Codec
		want       map[string]string
	}{
		{"draft-11", "draft-11.hex", pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11), map[string]string{
			"delay.transmit_ms": "100", "delay.percentage": "10", "delay.upper_us": "25000", "loss.upper_pct": "3",
			"delay.one_way_average_us": "10000", "delay.average_anomaly == 1": "", "delay.minimum_anomaly == 0": "", "delay.two_way_maximum_us": "11000",
			"loss.tx_lost_pct": "3", "loss.received": "97", "bandwidth.sample_bytes_per_s": "1000,125000", "liveness.state": "2",
			"precision.threshold_us": "20000,25000", "precision.critical_us": "30000", "precision.vir_pct": "5", "wrong_length": "",
			"meaning": "entering PM overwhelm state,two-way measurement capability was not advertised",
		}},
		{"draft-03", "draft-03.hex", pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft03), map[string]string{
			"loss.bytes": "1500", "delay.one_way_minimum_us": "9000", "loss.tx_bytes_lost": "300", "wrong_length": "",
		}},
		{"SR Policy", "policy.hex", pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11), map[string]string{
			"policy.color": "70,70,70", "policy.preference": "150", "policy.label": "4321,4321", "policy.sid": "fc00:0:1::b1",
			"policy.endpoint": "192.0.2.3", "policy.stateless == 1": "", "multipath.paths": "8", "multipath.path_id": "1,2",
			"multipath.weight": "3", "multipath.backup_id": "2", "wrong_length": "",
		}},
		{"the wrong dialect", "draft-03.hex", pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11), map[string]string{"wrong_length": "1"}},
		{"other code points", "draft-11.hex", pcep.NewCodec(swapped, pcep.Draft11), map[string]string{"liveness.state": "1", "delay.status": "2"}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			t.Parallel()
			script := filepath.Join(t.TempDir(), "pceplab.lua")
			if err := os.WriteFile(script, []byte(Dissector(tt.codec)), 0o644); err != nil {
				t.Fatal(err)
			}
			args := []string{"-X", "lua_script:" + script, "-r", "-", "-Y", "pceplab && !_ws.lua.error", "-T", "fields"}
			var want []string
			for field, value := range tt.want {
				if strings.Contains(field, "==") { // versions of tshark print flags differently
					args[5] += " && pceplab." + field
				} else {
					args, want = append(args, "-e", "pceplab."+field), append(want, value)
				}
			}
			if got := string(run(t, capture(t, tt.file), "tshark", args...)); got != strings.Join(want, "\t")+"\n" {
				t.Errorf("tshark %q\n got %q\nwant %q", args[4:], got, want)
			}
		})
	}
}
