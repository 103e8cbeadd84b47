package topologies_test

import (
	"fmt"
	"testing"
)

func TestANodeSIDIsAnIndexIntoEachSRGB(t *testing.T) {
	topology := parse(t, `
nodes: {a: , b: {srgb: [15000, 15099], sid: 15001}, c: {sid: 77}}
links: [{ends: [a, b], sids: [16002, 0]}, {ends: [b, c]}]`)
	var labels []string
	for _, reader := range topology.Nodes {
		labels = append(labels, fmt.Sprint(topology.Nodes[0].LabelAt(reader), topology.Nodes[1].LabelAt(reader), topology.Nodes[2].LabelAt(reader)))
	}
	equal(t, "labels at a, b and c", labels, []string{"16003 16001 77", "15003 15001 77", "16003 16001 77"})
	b := topology.Nodes[1]
	equal(t, "adjacency SIDs of b", fmt.Sprint(b.Ports[0].SID, b.Ports[1].SID), "15000 15002")
}

func TestBadSRGBs(t *testing.T) {
	refused(t, "nodes:\n  a: {sid: 16050}\n  fixed: {sid: 100}\n  b: {%s}\nlinks: [{ends: [b, a], sids: [30050, 0]}]", map[string]string{
		"srgb: [20000]":                    "4: srgb: expected the first and the last label",
		"srgb: [20000, 19999]":             "4: srgb: expected the first and the last label",
		"srgb: [3, 99]":                    "4: srgb: expected the first and the last label",
		"srgb: [20000, 20049]":             `4: srgb: the SRGB of "b", [20000, 20049], has no room for index 50, the node SID of "a"`,
		"srgb: [20000, 20999], sid: 16002": "4: srgb: the node's SID, 16002, is outside this block",
		"srgb: [20000, 20999], sid: 20050": `4: sid: 20050 is already the node SID of "a"`,
		"srgb: [40, 199]":                  `4: srgb: it holds 100, which is the SID of "fixed" at every node`,
		"srgb: [30000, 30999]":             `5: sids: 30050 is already the node SID of "a"`,
	})
}

func TestGivenSRv6SIDsAreKeptAndPassedOver(t *testing.T) {
	for keys, want := range map[string]string{
		`srv6: full
nodes: {a: {end: "fc00:0:1::", end-dt6: "fc00:0:1::e:2"}, b: }
links: [{ends: [a, b], end-x: ["fc00:0:1:40::", "fc00:0:2::1"]}, {ends: [a, b]}]`: "fc00:0:1:: fc00:0:1::e:2 fc00:0:1:40:: fc00:0:1::e:3 fc00:0:2::2",
		`srv6: usid
nodes: {a, b}
links: [{ends: [a, b], end-x: ["fc00:0:1:e002::", "fc00:0:2:e000::"]}, {ends: [a, b]}]`: "fc00:0:1:: fc00:0:1:ffd6:: fc00:0:1:e002:: fc00:0:1:e003:: fc00:0:2::",
	} {
		topology := parse(t, keys)
		checkAssignments(t, topology)
		a := topology.Nodes[0]
		equal(t, keys, fmt.Sprint(a.End(), a.Decap(), a.Ports[0].EndX, a.Ports[1].EndX, topology.Nodes[1].End()), want)
	}
}

func TestBadSRv6SIDs(t *testing.T) {
	refused(t, "links:\nnodes: {a: {%s}}", map[string]string{
		"end: 'fc00:0:2::1'": `2: end: fc00:0:2::1 is outside fc00:0:1::/48, the locator of "a"`,
		"end: 10.0.0.1":      "2: end: 10.0.0.1 is outside",
		"end: 'fc00:0:1::5', end-dt6: 'fc00:0:1::5'": `2: end-dt6: "a" already uses fc00:0:1::5`,
		"end: 'fc00:0:1::c:1'":                       "2: end: fc00:0:1::c:1 is from fc00:0:1::b:0 to fc00:0:1::d:ffff, which the lab keeps",
	})
	refused(t, "links:\nnodes: {a: {%s}}\nsrv6: usid", map[string]string{
		"locator: 'fc00:0:1::/64'":    "2: locator: with srv6: usid a locator is a /48 whose last 16 bits are from 1 to dfff",
		"locator: 'fc00:0:e000::/48'": "2: locator: with srv6: usid a locator is a /48",
		"end: 'fc00:0:1::1'":          "2: end: with srv6: usid the End SID is the locator itself, fc00:0:1::",
		"end-dt6: 'fc00:0:1:2::'":     "2: end-dt6: with srv6: usid this SID is the locator and 16 bits from e000 on",
		"end-dt6: 'fc00:0:1:e000::1'": "2: end-dt6: with srv6: usid this SID is the locator and 16 bits from e000 on",
	})
}
