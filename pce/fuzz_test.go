package pce

import (
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/srp"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Whatever one peer sends, the server goes on, and has given back all that the peer held once it is gone.
func FuzzPeer(f *testing.F) {
	topology := must(topologies.Parse("fuzz.yaml", []byte(diamond+steady+"pce: {reroute: {hold-down: 1s}, max-measured-lsps: 2}")))
	b := &bench{topology: topology}
	c := te.Constraints{Bandwidth: units.Mbit, Optimize: te.TE, Bounds: te.Bounds{Utilization: new(units.Ratio(0.9))}, Precision: precision(time.Second)}
	lsp, request := b.own(1, "own", "a b d", c), b.request(c)
	lsp.Measure, lsp.Measured = topology.LSPs[0].Measure, delay(time.Hour, true)
	created := b.own(2, "steady", "", c)
	created.SRPID, created.LSP.Create = 1, true
	again, second, tree := request, request, request
	again.Reoptimize, again.LSP, again.RRO = true, &lsp.LSP, lsp.ERO
	second.ID, second.IRO = 2, speaker.Include([]topologies.Waypoint{{Node: b.node("c")}})
	tree.P2MP, tree.Compress, tree.Dataplane, tree.Destination = true, true, te.MPLSTE, netip.Addr{}
	tree.Leaves = []pcep.Leaves{{Type: pcep.NewLeaves, Source: request.Source, Destinations: []netip.Addr{request.Destination, b.node("b").RouterID}}}
	there := b.grouped(3, append(apart(pcep.DisjointnessTLVs{Kind: te.NodeDisjoint}), paired(pcep.BidirectionalTLV{CoRouted: true})...))
	there.XRO = &pcep.XRO{Exclusions: []pcep.Exclusion{excludeNode(b.node("b").RouterID, true)}}
	back, piece := backwards(b.grouped(4, paired(pcep.BidirectionalTLV{CoRouted: true, Reverse: true}))), tree
	piece.Fragment = true
	codec := pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	for _, m := range []pcep.Message{
		&pcep.PCRpt{Reports: []pcep.Report{created, lsp}}, pcep.NewError(pcep.ErrInternal).ForSRP(1).ForLSP(lsp.LSP),
		&pcep.PCReq{Requests: []pcep.Request{again, tree}}, &pcep.PCNtf{Notifications: []pcep.Notification{{Kind: pcep.OverwhelmEntered, Duration: time.Second}}},
		&pcep.PCReq{Requests: []pcep.Request{there, back, piece}},
		&pcep.PCReq{Sets: []pcep.SVEC{{Node: true, RequestIDs: []uint32{1, 2}}}, Requests: []pcep.Request{request, second}},
	} {
		f.Add(must(codec.Append(must(codec.Append(nil, &pcep.PCRpt{Reports: []pcep.Report{lsp}})), m)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		synctest.Test(t, func(t *testing.T) {
			b := serve(t, Config{Topology: topology})
			a := b.connect("a", capable())
			go func() {
				for {
					select {
					case <-a.received:
					case <-t.Context().Done():
						return
					}
				}
			}()
			equal(t, "sending", a.SendRaw(data), nil)
			time.Sleep(2 * srp.Timeout)
			b.Status()
			a.Drop()
			whole := b.request(te.Constraints{Bandwidth: 100 * units.Mbit})
			equal(t, "another peer's path", b.names(b.connect("b", capable()).ask(whole).Paths[0].ERO), "a b d")
			equal(t, "measured LSPs", b.measured.Taken(), 0)
		})
	})
}
