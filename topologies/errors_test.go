package topologies_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/topologies"
)

// refused puts each text in the place of %s in a file, and wants an error that begins with its line, key and cause.
func refused(t *testing.T, file string, errors map[string]string) {
	t.Helper()
	for text, want := range errors {
		if _, err := topologies.Parse("t.yaml", fmt.Appendf(nil, file, text)); !strings.HasPrefix(fmt.Sprint(err), "t.yaml:"+want) {
			t.Errorf("%.200s\ngot  %v\nwant t.yaml:%s", text, err, want)
		}
	}
}

func TestBadTopLevel(t *testing.T) {
	refused(t, "%s", map[string]string{
		"version: 2\nrouters:":                     `1: version: "2" is not a version that this pceplab reads; it reads version 1`,
		"nodes: {a}":                               `1: the key "links" is missing`,
		"nodes:\nlinks:":                           "1: nodes: there are 0; a topology has from 1 to 10000",
		triangle + "lsp: []":                       `4: unknown key "lsp" (did you mean "lsps"?)`,
		triangle + "codepoints: {loss-class: 248}": "4: loss-class: 248 is also the delay-class",
		triangle + "nms: {on-down: protect}":       `4: on-down: "protect" is for a head-end's local policy; the NMS takes none or reroute`,
		"nodes: {a: {domain: x}, b: {domain: y}}\nlinks:\npce: {address: '192.0.2.1:1'}":             "3: address: this is one PCE",
		"nodes: {a: {domain: x}, pce-x: {domain: x}}\nlinks:":                                        `1: domain: the PCE of this domain is called "pce-x"`,
		"nodes: {a: {pcc: frr}, b}\nlinks:\nlsps: [{name: x, from: a, to: b, local: {quiet: true}}]": `3: local: it sets the embedded PCC, which "a" does not run`,
		"nodes: {a: {pcc: none}, b}\nlinks:\nlsps: [{name: x, from: a, to: b, initiator: pcc}]":      `3: initiator: "a" has no PCC`,
	})
}

func TestBadNodes(t *testing.T) {
	refused(t, "nodes:\n  a: {router-id: 10.1.1.1, sid: 100}\n  %s\nlinks:", map[string]string{
		"a:":                           `3: nodes: the key "a" is repeated; it is first on line 2`,
		"pce:":                         `3: nodes: the lab uses the name "pce"`,
		`"a\tb":`:                      `3: nodes: the name "a\tb" holds a control character`,
		"b: {router-id: 10.1.1.1}":     "3: router-id: 10.1.1.1 clashes with 10.1.1.1 on line 2",
		"b: {router-id: '2001:db8::'}": "3: router-id: 2001:db8:: is not an IPv4 address",
		"b: {router-id: 198.18.0.1}":   "3: router-id: 198.18.0.1 overlaps 198.18.0.0/15, which the lab keeps",
		"b: {ipv6: 'fe80::1'}":         "3: ipv6: fe80::1 overlaps fe80::/10",
		"b: {locator: 'fc00::/112'}":   "3: locator: fc00::/112 is not an IPv6 prefix of at most 96 bits",
		"b: {locator: 'fc00::1/48'}":   "3: locator: fc00::1/48 has bits set beyond its length; write fc00::/48",
		"b: {locator: 'fc00::/16'}":    "3: locator: this leaves no room in fc00::/32",
		"b: {sid: 100}":                `3: sid: 100 is already the node SID of "a"`,
		"b: {sid: 3}":                  `3: sid: expected a whole number from 16 to 1048575, found "3"`,
		"b: {domain: x}":               `3: domain: only one of "a" and "b" has a domain`,
		"b: {pcc: frrr}":               `3: pcc: "frrr" is not one of embedded, frr, none or {exec: [COMMAND, ARGUMENT]} (did you mean "frr"?)`,
		"b: {pcc: {exec: []}}":         "3: exec: expected a command",
	})
}

func TestBadLinks(t *testing.T) {
	refused(t, "nodes: {a: {sid: 100}, b, core}\nlinks:\n- {ends: [a, b], name: first, sids: [200, 0]}\n- {%s}", map[string]string{
		"ends: [a]":                     "4: ends: a link joins two nodes, as in [a, b]; this names 1",
		"ends: [a, a]":                  `4: ends: a link joins two different nodes; both ends are "a"`,
		"ends: [a, croe]":               `4: ends: unknown node "croe" (did you mean "core"?); the nodes are a, b, core`,
		"ends: [a, b], name: first":     `4: name: "first" is already the name of the link on line 3`,
		"ends: [a, b], delay: 5":        `4: delay: "5" has no unit`,
		"ends: [a, b], delay: 1,5ms":    `4: delay: "1,5ms" has a comma`,
		"ends: [a, b], loss: 0,5%":      `4: loss: "0,5%" has a comma`,
		"ends: [a, b], delay: 2h":       "4: delay: 2h0m0s is not from 0s to 1h",
		"ends: [a, b], jitter: 3s":      "4: jitter: 3s is not from 0s to 2s",
		"ends: [a, b], rate: 1bit":      "4: rate: 1bit is neither 0",
		"ends: [a, b], buffer: 1000001": "4: buffer: 1000001 is neither 0",
		"ends: [a, b], reorder: 1%":     "4: reorder: 1% needs a delay",
		"ends: [a, b], burst: 0.5":      "4: burst: 0.5 is neither 0",
		"ends: [a, b], sids: [20]":      "4: sids: expected a list of two",
		"ends: [a, b], sids: [3, 0]":    "4: sids: 3 is a reserved label",
		"ends: [a, b], sids: [0, 100]":  `4: sids: 100 is already the node SID of "a"`,
		"ends: [a, b], sids: [200, 0]":  `4: sids: "a" already uses 200 for the link "first"`,

		"ends: [a, b], burst: 1,\n  reverse: {loss: 60%}": "5: reverse: burst: runs of 1 packets cannot add up to a loss of 60%; the most is 50%",
		"ends: [a, b], ipv4: [10.0.0.1/30, 10.0.0.5/30]":  "4: ipv4: 10.0.0.1/30 and 10.0.0.5/30 are not two different addresses in one subnet",
		"ends: [a, b], ipv4: [10.0.0.1/30, 10.0.0.3/30]":  "4: ipv4: 10.0.0.3/30 stands for the subnet as a whole",
		"ends: [a, b], ipv4: [10.0.0.1, 10.0.0.2]":        "4: ipv4: expected an address with a length",
	})
}

func TestBadPCE(t *testing.T) {
	refused(t, triangle+"pce: {%s}", map[string]string{
		"keepalive: 1.5s":                           "4: keepalive: 1.5s is not a whole number of seconds from 0s to 255s",
		"dead-timer: 5s":                            "4: dead-timer: 5s is shorter than the keepalive",
		"overwhelm: {duration: 1s}":                 `4: overwhelm: the key "reports-per-second" is missing`,
		"md5: " + strings.Repeat("k", 81):           "4: md5: the key has 81 bytes; the limit is 80",
		"tls: {key: k.pem}":                         `4: tls: the key "certificate" is missing`,
		"tls: {certificate: c, key: k, ca: a}":      "4: certificate: stat ",
		"tls: {ca: a, untrusted: true}":             "4: untrusted: it is for a certificate that the lab makes",
		"address: 192.0.2.1":                        "4: address: expected an address with a port",
		"address: '0.0.0.0:4189'":                   "4: address: 0.0.0.0:4189 cannot be connected to",
		"exec: pce, address: '192.0.2.1:1'":         "4: address: the PCE also has exec",
		"exec: pce, reroute: {}":                    "4: reroute: only the embedded PCE has this setting",
		"probing: {damping: 100%}":                  "4: damping: 100% would ignore every measurement",
		"probing: {transmit: 20s}":                  "4: transmit: 20s is longer than the measurement interval, 10s",
		"policy: {denied: hops}":                    `4: denied: "hops" is not one of delay, jitter, loss, utilization, precision`,
		"policy: {unsupported: loss, denied: loss}": "4: denied: loss is also unsupported",
	})
}

func TestBadLSPs(t *testing.T) {
	refused(t, triangle+"lsps:\n- {name: x-2, from: a, to: b}\n- {name: x, from: a, to: c,\n  %s}", map[string]string{
		"count: 2":                       `6: name: "x-2" is already the name of an LSP on line 5`,
		"path: [b]":                      `7: path: it ends at "b", but the LSP goes to "c"`,
		"path: [b, direct]":              `7: path: the link "direct" joins "a" and "c", but the path is at "b"`,
		"path: [dierct]":                 `7: path: unknown node or link "dierct" (did you mean "direct"?)`,
		"via: [z]":                       `7: via: unknown node "z"`,
		"via: [b, b]":                    `7: via: "b" is named twice`,
		"via: [b], path: [c]":            "7: via: it guides a computed path",
		"measured-by: nms":               "7: measured-by: the topology has no NMS",
		"local: {on-down: protect}":      "7: on-down: protect needs a path",
		"local: {protection: [b]}":       `7: protection: it ends at "b"`,
		"measure: {delay: {report: 5s}}": "7: delay: interval is left at its default, and 5m0s is longer than the report interval, 5s",
		"measure: {loss: {lower: 1%}}":   "7: lower: 1% is not below the upper bound",
		"optimize: delay, " + precision:  "7: precision: delay has a precision, so it can be neither optimized nor bounded",

		"measure: {loss: {method: direct, protocol: twamp}}":            "7: method: direct loss needs packet counters",
		"dataplane: srv6, measure: {liveness: {protocol: mpls-pm}}":     "7: protocol: mpls-pm travels under a label stack",
		strings.Replace(precision, "25ms", "1%", 1):                     "7: critical: 1% is not a delay",
		strings.Replace(precision, "vir: 5%", "function: histogram", 1): "7: function: histogram describes two or more tiers",
	})
}

func TestLimits(t *testing.T) {
	var nodes strings.Builder
	for i := range 10_001 {
		fmt.Fprintf(&nodes, "%d, ", i)
	}
	refused(t, "%s", map[string]string{
		"nodes: {" + nodes.String() + "}":                                                             "1: nodes: there are 10001; the limit is 10000",
		"links: [" + strings.Repeat("x,", 100_001) + "]":                                              "1: links: there are 100001; the limit is 100000",
		"nodes: {a, b}\nlinks: [&l {ends: [a, b]}" + strings.Repeat(", *l", 10_000) + "]":             `2: ends: "a" has more links than the limit of 10000`,
		"links:\nnodes: {" + strings.Repeat("n", 129) + "}":                                           `2: nodes: the name "nnn`,
		triangle + "lsps: [&l {name: x, from: a, to: b, count: 300000}, *l]":                          "4: lsps: this makes more LSPs than the limit of 500000",
		triangle + "lsps: [{name: x, from: a, to: b, path: [" + strings.Repeat("b, a, ", 128) + "]}]": "4: path: it has more hops than the limit of 255",
	})
}
