package management

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/topologies"
)

func TestEachNodeFindsItsPCEs(t *testing.T) {
	for text, want := range map[string]string{
		"nodes: {a, b}":                           "10.255.0.2: pce 198.18.0.1:4189",
		"nodes: {a, b}\nsessions: ipv6":           "fd00:ffff::2: pce [fdff:4189::1]:4189",
		"nodes: {a: {domain: x}, b: {domain: y}}": "10.255.0.2: pce-y 198.18.0.2:4189",
		"nodes: {a, b}\npces: {one, two}":         "10.255.0.2: one 198.18.0.1:4189 two 198.18.0.2:4189",
		"nodes: {a, b: {pces: [three, one]}}\npces: {one, two, three}\nsessions: ipv6": "fd00:ffff::2: three [fdff:4189::3]:4189 one [fdff:4189::1]:4189",
	} {
		topology, err := topologies.Parse("t.yaml", []byte(text+"\nlinks: [{ends: [a, b]}]"))
		if err != nil {
			t.Fatal(err)
		}
		b := topology.Nodes[1]
		got := fmt.Sprint(Source(topology, b), ":")
		for _, pce := range PCEsOf(topology, b) {
			got += fmt.Sprint(" ", pce.Name, " ", pce.Address)
			if at, _ := PCEAt(topology, pce.Address.Addr()); at != pce {
				t.Errorf("%q: %s is at the address of %s", text, at.Name, pce.Name)
			}
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
		for _, pce := range PCEs(topology) {
			if pce.Serves(b) != strings.Contains(want, " "+pce.Name+" ") {
				t.Errorf("%q: whether %s serves b is %v", text, pce.Name, pce.Serves(b))
			}
		}
	}
}
