package pce

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// In the middle domain the cheap way is slow. Whether it will do depends on the first domain, which the middle one cannot see.
const threeDomains = `
nodes:
  a: {domain: west}
  m: {domain: middle}
  cheap: {domain: middle}
  fast: {domain: middle}
  e: {domain: east}
  d: {domain: east}
links:
  - {ends: [a, m], delay: 10ms}
  - {ends: [m, cheap], delay: 20ms, metric: 1}
  - {ends: [m, fast], delay: 2ms, metric: 50, utilization: 80%}
  - {ends: [cheap, e], delay: 1ms}
  - {ends: [fast, d], delay: 1ms}
  - {ends: [e, d], delay: 1ms}
pce: {probing: {interval: 1s}}
`

func runDomains(t *testing.T, topology string, test func(t *testing.T, pces map[string]*bench)) {
	synctest.Test(t, func(t *testing.T) {
		whole, pces := must(topologies.Parse("test.yaml", []byte(topology))), map[string]*bench{}
		for i, domain := range whole.Domains {
			pces[domain] = serve(t, Config{Topology: whole, Domain: domain, Dial: func(_ context.Context, to string) (net.Conn, error) {
				return pces[to].listener.dial(netip.AddrFrom4([4]byte{192, 0, 2, byte(i)}))
			}})
		}
		test(t, pces)
	})
}

func within30ms() te.Constraints {
	return te.Constraints{Bounds: te.Bounds{Delay: new(30 * time.Millisecond)}}
}

func TestBRPC(t *testing.T) {
	runDomains(t, threeDomains, func(t *testing.T, pces map[string]*bench) {
		b := pces["west"]
		a, r := b.plain(), b.request(within30ms())
		equal(t, "without a bound", b.names(a.ask(b.request(te.Constraints{})).Paths[0].ERO), "a m cheap e d")
		r.Metrics[0].Computed = true
		path := a.ask(r).Paths[0]
		equal(t, "with a bound", b.names(path.ERO)+" "+values(path.Metrics), "a m fast d 12=13000")

		unloaded := within30ms()
		unloaded.Bounds.Utilization = new(50 * units.Percent)
		reply := a.ask(b.request(unloaded))
		equal(t, "with a BU limit as well", []any{reply.NoPath, len(reply.Metrics), len(reply.Utilization)}, []any{&pcep.NoPath{}, 1, 1})

		// Only the PCE of a link's own domain takes in what is measured on it.
		b.learn("m", "cheap", time.Millisecond, time.Millisecond)
		equal(t, "told to the wrong PCE", b.names(a.ask(r).Paths[0].ERO), "a m fast d")
		pces["middle"].learn("m", "cheap", time.Millisecond, time.Millisecond)
		equal(t, "told to the right one", b.names(a.ask(r).Paths[0].ERO), "a m cheap e d")

		a.post(b.request(te.Constraints{Objective: te.MUP}))
		a.refusedWith(pcep.ErrUnsupportedParameter)

		pces["east"].stop()
		synctest.Wait()
		equal(t, "with a PCE gone", a.ask(r).NoPath, &pcep.NoPath{Nature: pcep.ChainBroken, Vector: pcep.BRPCChainUnavailable})
	})
}

func TestExclusionsAcrossDomains(t *testing.T) {
	runDomains(t, threeDomains, func(t *testing.T, pces map[string]*bench) {
		b := pces["west"]
		a, r := b.plain(), b.request(te.Constraints{})
		for _, tt := range []struct {
			node    string
			desired bool
			want    string
		}{{"cheap", false, "a m fast d"}, {"e", true, "a m fast d"}, {"m", false, "no path"}, {"m", true, "a m cheap e d"}} {
			r.XRO = &pcep.XRO{Exclusions: []pcep.Exclusion{excludeNode(b.node(tt.node).RouterID, tt.desired)}}
			a.post(r)
			equal(t, fmt.Sprint(tt), a.outcome(), tt.want)
		}
	})
}

func TestAMetricThatANeighbourLeavesOutIsNotZero(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		topology := must(topologies.Parse("test.yaml", []byte(`
nodes: {a: {domain: west}, e: {domain: east}, d: {domain: east}}
links: [{ends: [a, e]}, {ends: [e, d], delay: 1s}]`)))
		near, far := net.Pipe()
		b := serve(t, Config{Topology: topology, Domain: "west", Dial: func(context.Context, string) (net.Conn, error) {
			return near, nil
		}})
		branch := pcep.Path{ERO: query.Hops(b.node("e"), b.path("e d"))}
		go func() {
			east := must(pcep.Establish(t.Context(), far, pcep.Config{Role: pcep.PCE}))
			for m, err := east.Receive(); err == nil; m, err = east.Receive() {
				reply := pcep.Reply{RP: m.(*pcep.PCReq).Requests[0].RP, Paths: []pcep.Path{branch}}
				_ = east.Send(&pcep.PCRep{Replies: []pcep.Reply{reply}}) // if it fails, the request gets no answer
			}
		}()
		a, r := b.plain(), b.request(te.Constraints{})
		equal(t, "under a bound", a.ask(b.request(within30ms())).NoPath.Nature, pcep.ChainBroken)
		r.Metrics = []pcep.Metric{{Type: te.IGP, Computed: true}, {Type: te.Delay, Computed: true}}
		equal(t, "computed values", values(a.ask(r).Paths[0].Metrics), "1=20")
	})
}

func TestLSPAcrossDomains(t *testing.T) {
	runDomains(t, threeDomains+"lsps: [{name: far, from: a, to: d, dataplane: srv6, bounds: {delay: 30ms}}]", func(_ *testing.T, pces map[string]*bench) {
		pces["middle"].connect("a", capable()).quiet()
		pces["west"].connect("a", capable()).create()
		pces["west"].saw("lsp", "far {up [a m fast d] 0}")
	})
}

func TestBRPCErrorIsRelayed(t *testing.T) {
	runDomains(t, threeDomains, func(t *testing.T, pces map[string]*bench) {
		b := pces["west"]
		pces["east"] = serve(t, Config{Topology: b.topology})
		a := b.plain()
		a.post(b.request(within30ms()))
		a.refusedWith(pcep.ErrBRPCUnsupported)
	})
}

// withSilentNeighbour runs the west's PCE, whose neighbour never takes a connection.
func withSilentNeighbour(t *testing.T, lsps string, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) {
		test(t, serve(t, Config{Domain: "west", Topology: must(topologies.Parse("test.yaml", []byte(`
nodes: {a: {domain: west}, b: {domain: west}, d: {domain: east}, n: {domain: north}}
links: [{ends: [n, a]}, {ends: [a, b], rate: 1Gbit}, {ends: [a, d], rate: 1Gbit}]
`+lsps))), Dial: func(ctx context.Context, _ string) (net.Conn, error) {
			<-ctx.Done()
			return nil, ctx.Err()
		}}))
	})
}

func TestSilentNeighbourHoldsUpNoOtherPeer(t *testing.T) {
	withSilentNeighbour(t, `lsps:
  - {name: far, from: a, to: d, bandwidth: 1Mbit}
  - {name: near, from: b, to: a, bandwidth: 1Mbit}`, func(t *testing.T, b *bench) {
		b.connect("a", capable()).quiet()
		equal(t, "initiated meanwhile", b.connect("b", capable()).initiation().LSP.Name, "near")
	})
}

func TestRemovedLSPsLeaveNoWorkBehind(t *testing.T) {
	withSilentNeighbour(t, "lsps: [{name: far, from: a, to: d}]", func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		for id := range pcep.PLSPID(10) {
			r := b.own(id+1, fmt.Sprint("brief-", id), "a d", te.Constraints{})
			a.report(r)
			r.LSP.Remove = true
			a.report(r)
		}
		var queued int
		p := must(b.peers.get("a"))
		p.locked(func() { queued = p.queue.waiting.Len() })
		equal(t, "LSPs that wait for the busy worker", queued, 0)
	})
}

func TestSilentDomainHoldsUpNoRequestForAnother(t *testing.T) {
	withSilentNeighbour(t, "", func(t *testing.T, b *bench) {
		north := must(b.dial(netip.MustParseAddr("192.0.2.9"), pcep.Config{}))
		vspt := func(id uint32, tail string) pcep.Request {
			return pcep.Request{RP: pcep.RP{ID: id, VSPT: true, Dataplane: te.MPLSTE}, Source: b.node("n").RouterID, Destination: b.node(tail).RouterID}
		}
		north.send(&pcep.PCReq{Requests: []pcep.Request{vspt(1, "d"), vspt(2, "b")}})
		first := next[*pcep.PCRep](north).Replies[0]
		equal(t, "the first reply's number and paths", []int{int(first.ID), len(first.Paths)}, []int{2, 1})
		time.Sleep(time.Minute)
		equal(t, "the second", next[*pcep.PCRep](north).Replies[0].NoPath.Nature, pcep.ChainBroken)
	})
}
