package topologies_test

import (
	"fmt"
	"slices"
	"testing"
)

func TestBadPCEs(t *testing.T) {
	refused(t, "links:\n%s", map[string]string{
		"nodes: {a}\npces: {}":                          "3: pces: it is empty",
		"nodes: {a}\npces: {one}\npce: {}":              "4: pce: the topology also has pces",
		"nodes: {a}\npces: {a}":                         `3: pces: a node is called "a" too`,
		"nodes: {a}\npces: {pce}":                       `3: pces: the lab uses the name "pce"`,
		"nodes: {a: {domain: x}}\npces: {one}":          "3: pces: the nodes have domains",
		"nodes: {a: {pces: [one]}}":                     "2: pces: it chooses among the PCEs under the topology's pces",
		"nodes: {a: {pces: []}}\npces: {one}":           "2: pces: it is empty",
		"nodes: {a: {pces: [onw]}}\npces: {one}":        `2: pces: unknown PCE "onw" (did you mean "one"?)`,
		"nodes: {a: {pces: [one, one]}}\npces: {one}":   `2: pces: "one" is given twice`,
		"nodes: {a}\npces: {one: , two: {probing: {}}}": `3: probing: it differs from that of "one"`,
		"nodes: {a}\npces: {one: {address: '192.0.2.1:1'}, two: {address: '192.0.2.1:1'}}": "3: address: 192.0.2.1:1 is already the address",
		"nodes: {a: {redelegation-timeout: 2s, state-timeout: 1s}}":                        "2: redelegation-timeout: 2s is longer than the state-timeout",
		"nodes: {a}\nsessions: v6": `3: sessions: "v6" is not one of ipv4, ipv6`,
	})
}

func TestANodeTakesEachPCEsSecurityUnlessItHasItsOwn(t *testing.T) {
	topology := parse(t, `
nodes: {a: , b: {pces: [two]}, c: {md5: own, tls: false}}
links:
pces: {one: {tls: true}, two: {md5: second}}
`)
	var got []string
	for _, node := range topology.Nodes {
		for i, pce := range topology.PCEs {
			if slices.Contains(node.PCEs, pce.Name) {
				md5, tls := node.SecurityWith(&topology.PCEs[i])
				got = append(got, fmt.Sprintf("%s-%s %q %v", node.Name, pce.Name, md5, tls != nil))
			}
		}
	}
	equal(t, "sessions", got, []string{
		`a-one "" true`, `a-two "second" false`, `b-two "second" false`, `c-one "own" false`, `c-two "own" false`,
	})
}
