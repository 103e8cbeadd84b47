package pcep

import (
	"bytes"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// tshark has Wireshark read messages, and returns the fields of each.
func tshark(t *testing.T, all []vector, fields ...string) (rows [][]string) {
	t.Helper()
	var dump bytes.Buffer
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
	args := []string{"-r", "-", "-T", "fields"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out := pipe(pipe(dump.Bytes(), "text2pcap", "-q", "-T", "4189,4189", "-", "-"), "tshark", args...)
	for line := range strings.Lines(string(out)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	if len(rows) != len(all) {
		t.Fatalf("tshark read %d messages of %d:\n%s", len(rows), len(all), out)
	}
	return rows
}

// wiresharkFaults has, for some vectors, the remark of Wireshark 4.0 that is its own fault.
var wiresharkFaults = map[string]string{
	// It holds a BANDWIDTH object of any type to one value, and the draft's has several.
	"every measurement": "Bad BANDWIDTH object length 12, should be 8",
	// It reads the 16 bytes of the Extended Tunnel ID in IPV6-LSP-IDENTIFIERS as an integer.
	"IPv6 candidate path": "Trying to fetch an unsigned integer with length 16",
	// It wants 8 bytes in an AS subobject, as the drafts before RFC 5521 had.
	"excluded autonomous systems": "Bad autonomous system number subobject: length 4 != 8",
}

// TestTshark has Wireshark, which knows all but the drafts, read every vector.
func TestTshark(t *testing.T) {
	all := vectors()
	for i, row := range tshark(t, all, "pcep.msg", "_ws.malformed", "_ws.expert.message") {
		v, malformed, remarks := all[i], row[1] != "", row[2]
		if fault := wiresharkFaults[v.name]; fault != "" && strings.Contains(remarks, fault) {
			malformed, remarks = false, strings.NewReplacer(fault, "", "Malformed Packet (Exception occurred)", "").Replace(remarks)
		}
		if row[0] != fmt.Sprint(uint8(v.message.MessageType())) || malformed {
			t.Errorf("%s: tshark says %q", v.name, row)
		}
		for remark := range strings.SplitSeq(remarks, ",") {
			if remark != "" && !strings.HasPrefix(remark, "Unknown object") && !strings.Contains(strings.ToLower(remark), "non defined") {
				t.Errorf("%s: tshark remarks %q", v.name, remark)
			}
		}
	}
}

func TestTsharkReadsTheSameValues(t *testing.T) {
	for name, want := range map[string]map[string]string{
		"Open for SR Policy": {
			"association.type": "1,2,6", "tlv.sr-pce-capability.msd": "10", "sub-tlv.sr-pce-capability.flags": "0x02",
			"stateful-pce-capability.flags": "0x00000801",
		},
		"candidate path": {
			"association.type": "6", "association.id": "1", "association.ipv4.source": "192.0.2.1",
			"tlv.extended_association_id.color": "70", "tlv.extended_association_id.ipv4_endpoint": "192.0.2.4",
			"tlv.sr_policy_name": "red", "tlv.sr_policy_cpath_name": "first", "tlv.sr_policy_cpath_preference": "150",
			"tlv.sr_policy_cpath_id.proto_origin": "10", "tlv.sr_policy_cpath_id.originator_asn": "65000",
			"tlv.sr_policy_cpath_id.originator_ipv4_address": "192.0.2.9", "tlv.sr_policy_cpath_id.proto_discriminator": "3",
			"vendor-information.enterprise-number": "9",
		},
		"protection and a bidirectional pair": {
			"association.type": "1,5", "association.id": "2,3", "association.flags": "0x0000,0x0001", "association.global.source": "65000",
		},
		"disjoint request with exclusions": {
			"obj.xro.flags": "0x0001", "subobj.ipv4.ipv4": "192.0.2.2", "subobj.ipv4.attribute": "1", "subobj.ipv6.prefix_length": "64",
			"subobj.unnumb_interfaceID.interface_id": "7", "subobj.unnumb_interfaceID.attribute": "2", "subobj.srlg.id": "0x0000004d",
		},
		"index": {"subobj.sr.sid": "0,4", "subobj.sr.flags": "0x0008,0x0008"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var fields []string
			for field := range want {
				fields = append(fields, "pcep."+field)
			}
			named := slices.DeleteFunc(vectors(), func(v vector) bool { return v.name != name })
			for i, got := range tshark(t, named, fields...)[0] {
				if value := want[strings.TrimPrefix(fields[i], "pcep.")]; got != value {
					t.Errorf("%s is %q, want %q", fields[i], got, value)
				}
			}
		})
	}
}
