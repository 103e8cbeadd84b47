package control

import (
	"testing"

	"github.com/pceplab/pceplab/topologies"
)

func TestInput(t *testing.T) {
	for lsp, want := range map[string]string{
		"{name: '007', from: a, to: b}": `{"action":"create","dataplane":"sr-mpls","destination":"10.255.0.2","from":"a","initiator":"pce",` +
			`"name":"007","source":"10.255.0.1","to":"b"}`,
		"{name: x, from: a, to: b, path: [b], bounds: {delay: 1500us, hops: 3}}": `{"action":"create","bounds":{"delay":"1.5ms","hops":3},` +
			`"dataplane":"sr-mpls","destination":"10.255.0.2","from":"a","initiator":"pce","labels":[15000],"name":"x","path":["b"],"source":"10.255.0.1","to":"b"}`,
		"{name: x, from: a, to: b, path: [b], dataplane: srv6, initiator: pcc}": `{"action":"create","dataplane":"srv6","destination":"fd00:ffff::2",` +
			`"from":"a","hops":["fc00:0:1::e:1"],"initiator":"pcc","name":"x","path":["b"],"source":"fd00:ffff::1","to":"b"}`,
		"{name: x, from: a, to: b, end-points: ipv6, color: 7, binding-sid: 99, paths: [{segments: [16002]}]}": `{"action":"create",` +
			`"binding-sid":99,"color":7,"dataplane":"sr-mpls","destination":"fd00:ffff::2","end-points":"ipv6","from":"a","initiator":"pce",` +
			`"name":"x","paths":[{"segments":[16002],"weight":1}],"preference":100,"source":"fd00:ffff::1","to":"b"}`,
	} {
		topology, err := topologies.Parse("t.yaml", []byte("{nodes: {a, b}, links: [{ends: [a, b]}], lsps: ["+lsp+"]}"))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := inputOf("create", topology.LSPs[0]); string(got) != want || err != nil {
			t.Errorf("%s:\n got %s, %v\nwant %s", lsp, got, err, want)
		}
	}
}
