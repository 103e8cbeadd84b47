package pcep

import (
	"bytes"
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

// TestTshark has Wireshark, which knows all but the drafts, read every vector.
func TestTshark(t *testing.T) {
	var dump bytes.Buffer
	all := vectors()
	for _, v := range all {
		fmt.Fprintf(&dump, "0000 % x\n", mustEncode(t, v.codec, v.message))
	}
	pipe := func(input []byte, name string, args ...string) []byte {
		cmd := exec.CommandContext(t.Context(), name, args...)
		cmd.Stdin = bytes.NewReader(input)
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s, which comes with tshark: %v", name, err)
		}
		return out
	}
	capture := pipe(dump.Bytes(), "text2pcap", "-q", "-T", "4189,4189", "-", "-")
	out := pipe(capture, "tshark", "-r", "-", "-T", "fields", "-e", "pcep.msg", "-e", "_ws.malformed", "-e", "_ws.expert.message")
	lines := strings.Split(strings.TrimSuffix(string(out), "\n"), "\n")
	if len(lines) != len(all) {
		t.Fatalf("tshark read %d messages of %d:\n%s", len(lines), len(all), out)
	}
	for i, line := range lines {
		// Wireshark holds a BANDWIDTH object of any type to one value, and the draft's has several.
		if all[i].name == "every measurement" {
			line = strings.Replace(line, "_ws.malformed\tBad BANDWIDTH object length 12, should be 8", "\t", 1)
		}
		fields := strings.Split(line, "\t")
		if fields[0] != fmt.Sprint(uint8(all[i].message.MessageType())) || fields[1] != "" {
			t.Errorf("%s: tshark says %q", all[i].name, line)
		}
		for remark := range strings.SplitSeq(fields[2], ",") {
			if remark != "" && !strings.HasPrefix(remark, "Unknown object") && !strings.Contains(strings.ToLower(remark), "non defined") {
				t.Errorf("%s: tshark remarks %q", all[i].name, remark)
			}
		}
	}
}
