package topologies_test

import (
	"fmt"
	"strings"
	"testing"
)

// square has its LSPs from line 4 on.
const square = "nodes: {a, b, c, d}\nlinks: [{ends: [a, b], srlg: [7]}, {ends: [b, d]}, {ends: [a, c]}, {ends: [c, d]}]\nlsps:\n"

// numbered writes LSPs that are called x0, x1 and so on, one to a line, from their keys with semicolons between.
func numbered(keys string) (text string) {
	for i, lsp := range strings.Split(keys, ";") {
		if !strings.Contains(lsp, "from:") {
			lsp += ", from: a, to: d"
		}
		text += fmt.Sprintf("  - {name: x%d, %s}\n", i, lsp)
	}
	return text
}

func refusedLSPs(t *testing.T, errors map[string]string) {
	t.Helper()
	for keys, want := range errors {
		refused(t, square+"%s", map[string]string{numbered(keys): want})
	}
}

func TestBadKeysOfAPolicy(t *testing.T) {
	refusedLSPs(t, map[string]string{
		"color: 1, dataplane: mpls-te":          "4: color: an SR Policy is sr-mpls or srv6",
		"preference: 5":                         "4: preference: it ranks the candidate paths",
		"binding-sid: 3":                        "4: binding-sid: 3 is a reserved label",
		"binding-sid: 'fc00::1'":                "4: binding-sid: fc00::1 is an SRv6 SID",
		"binding-sid: 99, dataplane: srv6":      "4: binding-sid: 99 is a label",
		"path: [b, d], segments: [16004]":       "4: lsps: an LSP has only one of path, segments and paths",
		"segments: [16004], dataplane: mpls-te": "4: segments: an mpls-te LSP has no segments",
		"paths: [{weight: 2}]":                  "4: paths: each of paths has either path or segments",
		"path: [b, d], exclude: [c]":            "4: exclude: it guides a computed path",
		"exclude-srlg: [8]":                     "4: exclude-srlg: unknown SRLG 8; the links are in 7",
		"end-points: ipv4, dataplane: srv6":     "4: end-points: the ends of an srv6 LSP are IPv6",
		"end-points: ipv6, dataplane: mpls-te":  "4: end-points: the hops of an mpls-te LSP are IPv4",
	})
}

const (
	out  = "bidirectional: {group: 1}"
	back = "bidirectional: {group: 1}, from: d, to: a"
)

var contradictions = map[string]string{
	"color: 1; color: 1, dataplane: srv6":                                      `5: color: the candidate paths of a policy have one data plane, and "x0" on line 4 is sr-mpls`,
	"color: 1; color: 1, end-points: ipv6":                                     "5: color: a policy has one endpoint",
	"color: 1; color: 1, binding-sid: 98; color: 1; color: 1, binding-sid: 99": `7: color: a policy has one binding SID, and "x1" on line 5 gives it 98`,
	"color: 1, binding-sid: 99; color: 2, binding-sid: 99":                     `5: binding-sid: at "a", 99 already leads into "x0" on line 4`,
	"binding-sid: 99, count: 2":                                                `4: binding-sid: at "a", 99 already leads into "x0-1"`,
	"binding-sid: 16003":                                                       `4: binding-sid: 16003 is already a SID of the node "c"`,
	"binding-sid: 15001":                                                       `4: binding-sid: 15001 is already the adjacency SID of "a" for the link "a-c"`,
	"binding-sid: 'fc00:0:1::d6', dataplane: srv6":                             `4: binding-sid: fc00:0:1::d6 is already a SID of the node "a"`,
	"binding-sid: 'fc00:0:2::99', dataplane: srv6":                             `4: binding-sid: fc00:0:2::99 is not in the locator of "a"`,
	"disjoint: {group: 1}; disjoint: {group: 1, kind: node}":                   `5: disjoint: a group has one kind, and that of "x0" on line 4 is link`,
	"disjoint: {group: 1}; disjoint: {group: 1, strict: false}":                "5: disjoint: a group is strict or it is not",
	"protection: {group: 1}; protection: {group: 1}":                           "5: protection: a group has one working LSP",
	"protection: {group: 1, protecting: true}, count: 2":                       "4: protection: a group has one protecting LSP",
	"protection: {group: 1}; protection: {group: 1}, from: a, to: b":           "5: protection: the LSPs of a group have the same ends",
	"protection: {group: 1}; protection: {group: 1}, dataplane: srv6":          "5: protection: the LSPs of a group have one data plane",
	out + ";" + out:                                      `5: bidirectional: the partner of "x0" on line 4 must go from "d" to "a"`,
	out + ";" + back + ";" + back:                        "6: bidirectional: a group is a pair",
	out + ";" + back + ", dataplane: srv6":               "5: bidirectional: a pair has one data plane",
	out + ";" + back + ", end-points: ipv6":              "5: bidirectional: a pair has the same two ends",
	"bidirectional: {group: 1, co-routed: true};" + back: "5: bidirectional: both LSPs are co-routed or neither is",
	"bidirectional: &g {group: 1, co-routed: true}, path: [b, d]; bidirectional: {<<: *g}, from: d, to: a, path: [c, a]": "5: bidirectional: it is co-routed, but",
}

func TestLSPsThatContradictEachOther(t *testing.T) { refusedLSPs(t, contradictions) }

func TestAnUncheckedLSPMayContradictOthers(t *testing.T) {
	for keys := range contradictions {
		parse(t, square+numbered(keys+", unchecked: true"))
	}
}

func TestLSPsThatFitTogether(t *testing.T) {
	for _, keys := range []string{
		"color: 1, binding-sid: 99; color: 1; color: 1, binding-sid: 99",
		"color: 1; color: 2, dataplane: srv6; color: 1, dataplane: srv6, from: a, to: b",
		"binding-sid: 99; binding-sid: 99, from: b, to: d",
		"protection: {group: 1}, binding-sid: 99; protection: {group: 1, protecting: true}, binding-sid: 99; protection: {group: 1}, from: b, to: d",
		"disjoint: {group: 1, shortest: true}; disjoint: {group: 1}, from: b, to: c; disjoint: {group: 2, kind: srlg}",
		"bidirectional: &g {group: 1, co-routed: true}, path: [b, d]; bidirectional: *g, from: d, to: a, path: [b, a]",
	} {
		equal(t, keys, len(parse(t, square+numbered(keys)).Warnings()), 0)
	}
	equal(t, "half a pair", parse(t, square+numbered(out)).Warnings(),
		[]string{"t.yaml:4: bidirectional: no other LSP of the topology is in group 1, so this one has no partner yet"})
}
