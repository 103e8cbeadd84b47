package topologies_test

import (
	"net/netip"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

func TestCapabilities(t *testing.T) {
	for text, change := range map[string]func(*pm.Capabilities){
		"{}":                               func(*pm.Capabilities) {},
		"{delay: [two-way]}":               func(c *pm.Capabilities) { c.Delay = pm.TwoWay },
		"{delay: [], loss: []}":            func(c *pm.Capabilities) { c.Delay, c.Loss, c.LossMethods = 0, 0, 0 },
		"{loss: [one-way, inferred]}":      func(c *pm.Capabilities) { c.Loss, c.LossMethods = pm.OneWay, pm.Inferred },
		"{loss: direct}":                   func(c *pm.Capabilities) { c.LossMethods = pm.Direct },
		"{bandwidth: false, liveness: no}": func(c *pm.Capabilities) { c.Bandwidth, c.Liveness = false, false },
	} {
		want := pm.AllCapabilities()
		change(&want)
		equal(t, text, parse(t, triangle+"pce: {capabilities: "+text+"}").PCE.Capabilities, want)
	}
}

func TestTheDeadTimerFollowsTheKeepalive(t *testing.T) {
	for text, want := range map[string]float64{"{}": 120, "{keepalive: 0}": 0, "{keepalive: 100s}": 255, "{dead-timer: 40s}": 40} {
		equal(t, text, parse(t, triangle+"pce: "+text).PCE.DeadTimer.Seconds(), want)
	}
}

func TestCodePointsAreLayered(t *testing.T) {
	topology := parse(t, "codepoints: {delay-class: 200}\nnodes: {a: {codepoints: {loss-class: 201}}}\nlinks: []")
	want := pcep.DefaultCodePoints()
	want.DelayClass = 200
	equal(t, "the PCE's", topology.PCE.CodePoints, want)

	path := filepath.Join(t.TempDir(), "codepoints.yaml")
	for _, text := range []string{"delay-class: 200", "codepoints: {delay-class: 200}"} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := topologies.LoadCodePoints(path); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
	want.LossClass = 201
	equal(t, "the node's", topology.Nodes[0].CodePoints, want)
}

func TestNodesInheritThePCEsSecurity(t *testing.T) {
	nodes := parse(t, `
nodes: {a: , b: {md5: other, tls: {untrusted: true}}, c: {md5: "", tls: false}}
links: []
pce: {md5: secret, tls: {untrusted: true}}`).Nodes
	equal(t, "keys", []string{nodes[0].MD5, nodes[1].MD5, nodes[2].MD5}, []string{"secret", "other", ""})
	equal(t, "TLS", []*topologies.TLS{nodes[0].TLS, nodes[1].TLS, nodes[2].TLS}, []*topologies.TLS{{}, {Untrusted: true}, nil})
}

func TestPrograms(t *testing.T) {
	topology := parse(t, `
nodes: {a: {pcc: embedded}, b: {pcc: FRR}, c: {pcc: none}, d: {pcc: {exec: [speaker, -v]}}}
links: []
pce: {address: "192.0.2.1:4189"}`)
	for i, want := range []topologies.Program{
		{}, {Kind: topologies.FRR}, {Kind: topologies.Absent}, {Kind: topologies.Exec, Args: []string{"speaker", "-v"}},
	} {
		equal(t, topology.Nodes[i].Name, topology.Nodes[i].Program, want)
	}
	equal(t, "PCE", topology.PCE.Program, topologies.Program{Kind: topologies.Outside, Address: netip.MustParseAddrPort("192.0.2.1:4189")})
}

func TestPCESettings(t *testing.T) {
	plain := parse(t, triangle)
	if plain.PCE.Reroute != nil || plain.PCE.Probing != nil || plain.NMS != nil || plain.Domains != nil {
		t.Errorf("something is on by default: %+v", plain)
	}
	pce := parse(t, triangle+"pce: {reroute: , probing: {}, policy: {unsupported: [delay, jitter, loss], denied: [utilization, precision]}}").PCE
	equal(t, "reroute", pce.Reroute, &topologies.Rerouting{HoldDown: 30 * time.Second})
	equal(t, "probing", pce.Probing, &topologies.Probing{Transmit: 100 * time.Millisecond, Interval: 10 * time.Second, History: 1024, Damping: 0.5})
	equal(t, "policy", pce.Policy, topologies.Policy{
		Unsupported: []topologies.Constraint{topologies.DelayConstraint, topologies.JitterConstraint, topologies.LossConstraint},
		Denied:      []topologies.Constraint{topologies.UtilizationConstraint, topologies.PrecisionConstraint},
	})
	pce = parse(t, triangle+"pce: {reroute: {hold-down: 0}, probing: {transmit: 1s, interval: 2s, history: 3, damping: 0}}").PCE
	equal(t, "reroute", pce.Reroute, &topologies.Rerouting{})
	equal(t, "probing", pce.Probing, &topologies.Probing{Transmit: time.Second, Interval: 2 * time.Second, History: 3})
}

func TestDomainsKeepTheirOrder(t *testing.T) {
	topology := parse(t, "nodes: {a: {domain: west}, b: {domain: east}, c: {domain: west}}\nlinks: []")
	equal(t, "domains", topology.Domains, []string{"west", "east"})
}

func TestEachSpeakerHasItsOwnDialect(t *testing.T) {
	topology := parse(t, "nodes: {a: {dialect: draft-03}}\nlinks: []")
	equal(t, "dialects", []pcep.Dialect{topology.Nodes[0].Dialect, topology.PCE.Dialect}, []pcep.Dialect{pcep.Draft03, pcep.Draft11})
}
