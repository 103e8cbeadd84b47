package main

import (
	"strings"
	"testing"

	"github.com/pceplab/pceplab/topologies"
)

func TestImport(t *testing.T) {
	const graph = `<graphml><graph><node id="a"/><node id="b"/><node id="c"/>
<edge source="a" target="b"><data key="delay">5</data></edge></graph></graphml>`
	for _, test := range []struct {
		args           string
		status         int
		stdout, stderr string
	}{
		{"- --delay-unit us", statusOK, "delay: 5us", "kept 2 islands"},
		{"../../topologies/importer/testdata/pola.json", statusOK, "name: pola", "Pola TED; nodes: 2, links: 2"},
		{"-", statusBadInput, "", `stdin:2: delay: "5" has no unit`},
		{"- --delay-unit km", statusBadInput, "", `--delay-unit: "km" is not one of`},
		{"missing.graphml", statusBadInput, "", "missing.graphml: no such file"},
		{"..", statusBadInput, "", "..: is a directory"},
	} {
		var stdout, stderr strings.Builder
		status := execute(t.Context(), strings.Fields("import "+test.args), strings.NewReader(graph), &stdout, &stderr)
		if status != test.status || !strings.Contains(stdout.String(), test.stdout) || !strings.Contains(stderr.String(), test.stderr) {
			t.Errorf("import %s: status %d, with\n%s\nand\n%s", test.args, status, &stdout, &stderr)
		}
		if _, err := topologies.Parse("stdout", []byte(stdout.String())); (err == nil) != (status == statusOK) {
			t.Errorf("import %s: status %d, and its output loads with the error %v", test.args, status, err)
		}
	}
}
