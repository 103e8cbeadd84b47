package topologies_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhatLoadsButIsNoLab(t *testing.T) {
	var nodes strings.Builder
	for i := range 4096 {
		fmt.Fprintf(&nodes, "n%d, ", i)
	}
	many := "links: []\nnodes: {" + nodes.String()
	const sidTooHigh = "Linux forwards no label above 1048574; it suits only a PCE that runs without a lab"
	for name, tt := range map[string]struct{ text, want string }{
		"a high SID":           {"links: []\nnodes: {a: {sid: 1048574}}", "<nil>"},
		"the last node SID":    {"links: []\nnodes: {a: {sid: 1048575}}", "t.yaml:2: sid: " + sidTooHigh},
		"the last link SID":    {"links: [{ends: [a, b], sids: [0, 1048575]}]\nnodes: {a, b}", "t.yaml:1: sids: " + sidTooHigh},
		"a node without a PCC": {many + "last: {pcc: none}}", "<nil>"},
		"another PCE":          {many + "last}\npce: {exec: [my-pce]}", "<nil>"},
		"a session too many": {
			many + "last}",
			"t.yaml:2: nodes: the embedded PCE takes at most 4096 sessions, and pce would have more; use more domains, or pcc: none",
		},
	} {
		equal(t, name, fmt.Sprint(parse(t, tt.text).CheckForLab()), tt.want)
	}
}
