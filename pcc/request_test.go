package pcc

import (
	"net/netip"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

func (r *rig) request(request topologies.Request) *pcep.PCReq {
	r.Helper()
	request.From = r.nodeNamed("a")
	if request.Leaves == nil {
		request.To = r.nodeNamed("d")
	}
	r.check(r.client.Request(r.Context(), request))
	return r.received()[0].(*pcep.PCReq)
}

func (r *rig) answer(reply pcep.Reply) []pcep.Message {
	r.Helper()
	return r.ask(&pcep.PCRep{Replies: []pcep.Reply{reply}})
}

var objective = &te.Precision{
	Metric: te.Jitter, Period: 24, Interval: time.Hour, VIR: 5 * units.Percent, Critical: te.Level{Time: 25 * time.Millisecond},
	Tiers: []te.Tier{{Boundary: 0.5, Threshold: te.Level{Time: 20 * time.Millisecond}}},
}

func TestRequestCarriesItsConstraints(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		wanted := te.Constraints{
			Optimize: te.Loss, Objective: te.MUP, Bandwidth: units.Mbit, Affinities: te.Affinities{ExcludeAny: 1}, Precision: objective,
			Bounds: te.Bounds{Delay: new(30 * time.Millisecond), Utilization: new(units.Ratio(0.5))},
		}
		for _, flag := range []bool{false, true} {
			via := []topologies.Waypoint{{Node: r.nodeNamed("b")}}
			got := r.request(topologies.Request{Constraints: wanted, Via: via, Computed: flag, Optional: flag}).Requests[0]
			r.equal("constraints", got.Constraints(), wanted)
			r.equal("C flags", []bool{got.Metrics[0].Computed, got.Metrics[1].Computed, got.Precision[0].Computed}, []bool{flag, flag, flag})
			r.equal("P flags", []bool{got.Metrics[1].Mandatory, got.Utilization[0].Mandatory, got.Precision[0].Mandatory, got.OF.Mandatory},
				[]bool{!flag, !flag, !flag, !flag})
			included, err := got.IRO.Segments()
			r.check(err)
			r.equal("IRO", included, []te.Segment{{Node: r.nodeNamed("b").RouterID}})
		}
		bare := r.request(topologies.Request{Constraints: te.Constraints{Objective: te.MPLP}, Computed: true}).Requests[0]
		r.equal("the METRIC for the C flag", bare.Metrics, []pcep.Metric{{Type: te.IGP, Computed: true, Mandatory: true}})
		diverse := r.request(topologies.Request{Diverse: topologies.NodeDiverse, Count: 2})
		r.equal("SVEC", diverse.Sets, []pcep.SVEC{{Node: true, RequestIDs: []uint32{diverse.Requests[0].ID, diverse.Requests[1].ID}}})
	})
}

func TestRepliesBecomeEvents(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		rp := func() pcep.RP { return r.request(topologies.Request{}).Requests[0].RP }
		found := pcep.Reply{RP: rp(), Paths: []pcep.Path{{
			ERO: pcep.ExplicitRoute(te.SRMPLS, []te.Segment{r.nodeNamed("c").Segment(te.SRMPLS), r.ports("cd")[0].Segment(te.SRMPLS)}),
			Attributes: pcep.Attributes{
				Metrics:   []pcep.Metric{{Type: te.IGP, Value: 20}, {Type: te.Delay, Value: 10500}, {Type: te.Loss, Value: 0.1}, {Type: te.TE, Ignored: true}},
				Precision: []pcep.PrecisionMetric{{Precision: *objective}},
			},
		}}}
		r.answer(found)
		r.expect(r.answer(found)) // a second reply is dropped in silence
		r.answer(pcep.Reply{RP: rp(), NoPath: &pcep.NoPath{}, Attributes: pcep.NewAttributes(te.Constraints{
			Bounds: te.Bounds{Delay: new(time.Millisecond), Utilization: new(units.Percent)}, Bandwidth: 1, Precision: objective,
		})})
		r.answer(pcep.Reply{RP: rp(), NoPath: &pcep.NoPath{Vector: pcep.PCEUnavailable}})
		r.expectEvents(
			"reply,request:1,found:true,path:[a,c,d],igp:20,delay_us:10500,loss_pct:0.1,vir_pct:5,svir_pct:0,gave_up:false",
			"reply,request:2,found:false,failed:[delay,utilization,precision,bandwidth],gave_up:false",
			"reply,request:3,found:false,gave_up:true")
	})
}

func TestABadReplyIsNotFound(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		answer := func(ero pcep.Route) []pcep.Message {
			return r.answer(pcep.Reply{RP: r.request(topologies.Request{}).Requests[0].RP, Paths: []pcep.Path{{ERO: ero}}})
		}
		answer(pinned(te.SRMPLS, r.ports("ab")))
		r.expect(answer(pcep.ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 99}})), "error 10/14")
		r.expectEvents(
			"reply,request:1,found:false,path:[a,b],gave_up:false",
			"reply,request:2,found:false,gave_up:false")

		otherType := r.request(topologies.Request{}).Requests[0].RP
		otherType.Dataplane = te.MPLSTE
		r.expect(r.answer(pcep.Reply{RP: otherType, NoPath: &pcep.NoPath{}})[:1], "error 21/2")
	})
}

func TestTreeRequest(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		b, c, d := r.nodeNamed("b"), r.nodeNamed("c"), r.nodeNamed("d")
		got := r.request(topologies.Request{Leaves: []*topologies.Node{b, c, d}, Constraints: te.Constraints{Optimize: te.Delay}}).Requests[0]
		r.equal("leaves", got.Leaves[0].Destinations, []netip.Addr{b.RouterID, c.RouterID, d.RouterID})
		r.equal("N flag and metric", []any{got.P2MP, got.Metrics[0].Type}, []any{true, pcep.TreeDelay})
		r.answer(pcep.Reply{RP: got.RP, NoPath: &pcep.NoPath{Vector: pcep.LeavesUnreachable}, Unreachable: []netip.Addr{c.RouterID}, Paths: []pcep.Path{
			{ERO: pinned(te.SRMPLS, r.ports("ab"))},
			{ERO: pinned(te.SRMPLS, r.ports("abd")), Attributes: pcep.Attributes{Metrics: []pcep.Metric{{Type: pcep.TreeDelay, Value: 9}}}},
		}})
		r.expectEvents(
			"reply,request:1,found:true,path:[a,b],delay_us:9,gave_up:false",
			"reply,request:1,found:true,path:[a,b,d],delay_us:9,gave_up:false",
			"reply,request:1,found:false,unreachable:[c],gave_up:false")
	})
}

func TestRequestNeedsASession(t *testing.T) {
	run(t, setup{}, func(r *rig) {
		r.equal("error", r.client.Request(r.Context(), topologies.Request{From: r.nodeNamed("a"), To: r.nodeNamed("d")}), errNoSession)
	})
}
