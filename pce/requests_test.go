package pce

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// request asks for an SR-MPLS path from a to d.
func (b *bench) request(c te.Constraints) pcep.Request {
	return pcep.Request{RP: pcep.RP{ID: 1}, Source: b.node("a").RouterID, Destination: b.node("d").RouterID, Attributes: pcep.NewAttributes(c)}
}

func (s *script) post(requests ...pcep.Request) { s.send(&pcep.PCReq{Requests: requests}) }

func (s *script) ask(r pcep.Request) pcep.Reply {
	s.b.t.Helper()
	s.post(r)
	return s.reply()
}

func (s *script) reply() pcep.Reply {
	s.b.t.Helper()
	return next[*pcep.PCRep](s).Replies[0]
}

// plain is a peer that announces nothing but Segment Routing.
func (b *bench) plain() *script {
	return must(b.dial(b.node("a").RouterID, pcep.Config{Open: pcep.Open{Dataplanes: []te.Dataplane{te.SRMPLS}, MSD: 4}}))
}

func values(metrics []pcep.Metric) string {
	var all []string
	for _, m := range metrics {
		all = append(all, fmt.Sprintf("%d=%v", m.Type, m.Value))
	}
	return strings.Join(all, " ")
}

func TestConstraintsChooseThePath(t *testing.T) {
	const ms, percent = time.Millisecond, units.Percent
	for _, tt := range []struct {
		name        string
		constraints te.Constraints
		want        string
	}{
		{"none", te.Constraints{}, "a b d"},
		{"least TE", te.Constraints{Optimize: te.TE}, "a c d"},
		{"least delay", te.Constraints{Optimize: te.Delay}, "a b d"},
		{"least variation", te.Constraints{Optimize: te.Jitter}, "a c d"},
		{"least loss", te.Constraints{Optimize: te.Loss}, "a c d"},
		{"delay at its bound", te.Constraints{Optimize: te.TE, Bounds: te.Bounds{Delay: new(21 * ms)}}, "a c d"},
		{"delay above its bound", te.Constraints{Optimize: te.TE, Bounds: te.Bounds{Delay: new(21*ms - time.Microsecond)}}, "a b d"},
		{"variation bound", te.Constraints{Bounds: te.Bounds{Jitter: new(ms)}}, "a c d"},
		{"composed loss at its bound", te.Constraints{Bounds: te.Bounds{Loss: new(1.99 * percent)}}, "a b d"},
		{"loss above its bound", te.Constraints{Bounds: te.Bounds{Loss: new(1.98 * percent)}}, "a c d"},
		{"LBU at its bound", te.Constraints{Bounds: te.Bounds{Utilization: new(60 * percent)}}, "a b d"},
		{"LBU above its bound", te.Constraints{Bounds: te.Bounds{Utilization: new(59 * percent)}}, "a c d"},
		{"MPLP", te.Constraints{Objective: te.MPLP}, "a c d"},
		{"MUP", te.Constraints{Objective: te.MUP}, "a c d"},
		{"bandwidth", te.Constraints{Bandwidth: 101 * units.Mbit}, "a c d"},
		{"affinities", te.Constraints{Affinities: te.Affinities{ExcludeAny: 1}}, "a c d"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, diamond, func(t *testing.T, b *bench) {
				equal(t, "path", b.names(b.plain().ask(b.request(tt.constraints)).Paths[0].ERO), tt.want)
			})
		})
	}
}

func TestReservedUtilization(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a := b.connect("a", capable(), b.own(1, "half", "a b d", te.Constraints{Bandwidth: 50 * units.Mbit}))
		for want, c := range map[string][]te.Constraints{
			"a b d": {{Bounds: te.Bounds{ReservedUtilization: new(50 * units.Percent)}}},
			"a c d": {{Bounds: te.Bounds{ReservedUtilization: new(49 * units.Percent)}}, {Objective: te.MRUP}},
		} {
			for _, c := range c {
				equal(t, "path", b.names(a.ask(b.request(c)).Paths[0].ERO), want)
			}
		}
	})
}

func TestFirstObjectOfATypeWins(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		r := b.request(te.Constraints{})
		r.Utilization = []pcep.BU{{Type: pcep.LBU, Limit: 0.9}, {Type: pcep.LBU, Limit: 0.1, Mandatory: true}}
		r.Metrics = []pcep.Metric{{Type: te.Delay, Bound: true, Value: 10000}, {Type: te.Delay, Bound: true, Value: 1}}
		equal(t, "path", b.names(b.plain().ask(r).Paths[0].ERO), "a b d")
	})
}

func TestIRO(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a, r := b.plain(), b.request(te.Constraints{})
		for _, w := range []topologies.Waypoint{{Node: b.node("c")}, {Link: b.port("c", "d").Link}} {
			r.IRO = speaker.Include([]topologies.Waypoint{w})
			equal(t, "path", b.names(a.ask(r).Paths[0].ERO), "a c d")
		}
		r.IRO = pcep.ExplicitRoute(te.MPLSTE, []te.Segment{{Node: netip.MustParseAddr("192.0.2.9")}})
		equal(t, "what failed", a.ask(r).IRO, r.IRO)
	})
}

func TestComputedValues(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		// The example of RFC 8233, section 3.1.5.1.
		r := b.request(te.Constraints{})
		r.SupplyOF, r.Metrics = true, []pcep.Metric{{Type: te.Delay, Computed: true}, {Type: te.Loss, Bound: true, Value: 5}}
		a := b.plain()
		path := a.ask(r).Paths[0]
		equal(t, "metrics", path.Metrics, []pcep.Metric{{Type: te.Delay, Computed: true, Value: 10000}})
		equal(t, "objective function", path.OF.Code, te.MCP)
		equal(t, "OF-List", a.Peer().Objectives, []te.Objective{1, 7, 9, 10, 11})
		a.Drop()
		equal(t, "for a peer that measures", values(b.connect("a", capable()).ask(r).Paths[0].Metrics), "12=10000 1=20 2=20 3=2 13=2000 14=1.99")
	})
}

func TestNoPathNamesWhatFailed(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a := b.plain()
		r := b.request(te.Constraints{Bounds: te.Bounds{Hops: new(uint32(5)), Delay: new(15 * time.Millisecond), Utilization: new(50 * units.Percent)}})
		reply := a.ask(r)
		equal(t, "NO-PATH", *reply.NoPath, pcep.NoPath{})
		equal(t, "objects", reply.Attributes, pcep.Attributes{Metrics: r.Metrics[1:], Utilization: r.Utilization})
		r.Source, r.Destination = netip.MustParseAddr("192.0.2.8"), netip.MustParseAddr("192.0.2.9")
		equal(t, "vector", a.ask(r).NoPath.Vector, pcep.UnknownSource|pcep.UnknownDestination)
	})
}

// A choice between cost and delay in powers of two makes every path worth keeping.
func TestSearchThatGivesUpIsNotNoPath(t *testing.T) {
	const stages = 22
	nodes, links := "nodes:\n  a:\n", "links:\n"
	for i, from := 0, "a"; i < stages; i++ {
		to := fmt.Sprint("n", i)
		if i == stages-1 {
			to = "d"
		}
		nodes += fmt.Sprintf("  %s:\n", to)
		links += fmt.Sprintf("  - {ends: [%s, %s], delay: %dus, te-metric: 1}\n  - {ends: [%[1]s, %[2]s], te-metric: %[4]d}\n", from, to, 1<<i, 1<<i+1)
		from = to
	}
	run(t, nodes+links, func(t *testing.T, b *bench) {
		r := b.request(te.Constraints{Optimize: te.TE, Bounds: te.Bounds{Delay: new((1<<(stages-1) - 1) * time.Microsecond)}})
		reply := b.connect("a", capable()).ask(r)
		equal(t, "reply", reply, pcep.Reply{RP: r.RP, NoPath: &pcep.NoPath{Vector: pcep.PCEUnavailable}})
		b.saw("refusal", "{0 0 "+ErrBudget.Error()+"}")
	})
}

func TestPolicyFollowsThePFlag(t *testing.T) {
	metric := func(m te.Metric) func(*pcep.Request, bool) {
		return func(r *pcep.Request, p bool) { r.Metrics = []pcep.Metric{{Type: m, Bound: true, Mandatory: p}} }
	}
	bu := func(kind pcep.BUType) func(*pcep.Request, bool) {
		return func(r *pcep.Request, p bool) { r.Utilization = []pcep.BU{{Type: kind, Mandatory: p}} }
	}
	objective := func(o te.Objective) func(*pcep.Request, bool) {
		return func(r *pcep.Request, p bool) { r.OF = pcep.OF{Code: o, Mandatory: p} }
	}
	slo := func(m te.Metric) func(*pcep.Request, bool) {
		return func(r *pcep.Request, p bool) {
			r.Precision = []pcep.PrecisionMetric{{Precision: *precision(time.Millisecond), Mandatory: p}}
			r.Precision[0].Metric = m
		}
	}
	for _, tt := range []struct {
		name, policy string
		add          func(*pcep.Request, bool)
		want         string
	}{
		{"unknown metric", "", metric(99), "4/4"},
		{"metric of a tree", "", metric(pcep.TreeDelay), "4/4"},
		{"unsupported metric", "unsupported: [delay]", metric(te.Delay), "4/5"},
		{"denied metric", "denied: [loss]", metric(te.Loss), "5/8"},
		{"unknown BU", "", bu(9), "4/4"},
		{"unsupported BU", "unsupported: [utilization]", bu(pcep.LBU), "4/5"},
		{"denied BU", "denied: [utilization]", bu(pcep.LBU), "5/8"},
		{"unknown objective", "", objective(3), "4/4"},
		{"unsupported objective", "unsupported: [loss]", objective(te.MPLP), "4/4"},
		{"denied objective", "denied: [utilization]", objective(te.MUP), "5/3"},
		{"precision of hops", "", slo(te.Hops), "4/4"},
		{"denied precision", "denied: [precision]", slo(te.Delay), "5/8"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, diamond+"pce: {policy: {"+tt.policy+"}}", func(t *testing.T, b *bench) {
				a, r := b.plain(), b.request(te.Constraints{})
				tt.add(&r, true)
				a.post(r)
				e := next[*pcep.PCErr](a).Errors[0]
				equal(t, "error", fmt.Sprint(e.Code, e.RequestIDs), tt.want+" [1]")
				a.quiet()
				tt.add(&r, false)
				equal(t, "path with the object ignored", b.names(a.ask(r).Paths[0].ERO), "a b d")
			})
		})
	}
}

func TestPolicyAppliesToDelegatedLSPs(t *testing.T) {
	run(t, diamond+"pce: {policy: {denied: [delay]}}", func(_ *testing.T, b *bench) {
		a := b.connect("a", capable(), b.own(1, "own", "", te.Constraints{Optimize: te.Delay}))
		a.refusedWith(pcep.ErrConstraintNotAllowed)
		a.quiet()
	})
}

func TestSIDDepth(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a, r := b.plain(), b.request(te.Constraints{Optimize: te.TE})
		r.Metrics = append(r.Metrics, pcep.Metric{Type: pcep.SIDDepth, Bound: true, Computed: true, Value: 1})
		path := a.ask(r).Paths[0]
		equal(t, "the only path that one SID gives", b.names(path.ERO)+" "+values(path.Metrics), "a b d 11=1")
		r.Metrics[1].Value = 5
		a.post(r)
		a.refusedWith(pcep.ErrMSDExceeded)
	})
}

func TestSVEC(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a, first := b.plain(), b.request(te.Constraints{})
		second, third := first, first
		second.ID, third.ID = 2, 3
		a.send(&pcep.PCReq{Sets: []pcep.SVEC{{Node: true, RequestIDs: []uint32{1, 2}}}, Requests: []pcep.Request{first, third}})
		equal(t, "the request outside the set", a.reply().ID, 3)
		a.quiet()
		a.post(second)
		paths := map[string]bool{b.names(a.reply().Paths[0].ERO): true, b.names(a.reply().Paths[0].ERO): true}
		equal(t, "paths", paths, map[string]bool{"a b d": true, "a c d": true})

		a.send(&pcep.PCReq{Sets: []pcep.SVEC{{Link: true, RequestIDs: []uint32{1, 2, 3}}}, Requests: []pcep.Request{first, second, third}})
		for range 3 {
			equal(t, "three diverse paths", a.reply().NoPath, &pcep.NoPath{})
		}

		a.send(&pcep.PCReq{Sets: []pcep.SVEC{{RequestIDs: []uint32{1, 2}}}, Requests: []pcep.Request{first}})
		time.Sleep(syncTimer)
		equal(t, "missing", a.refusedWith(pcep.ErrMissingRequest).Missing, []uint32{2})

		a.send(&pcep.PCReq{Sets: []pcep.SVEC{{RequestIDs: []uint32{1, 2}}}, Requests: []pcep.Request{first}})
		a.notify(pcep.Notification{Kind: pcep.CancelledByPCC, RequestIDs: []uint32{1}})
		equal(t, "the request that was not cancelled", a.ask(second).ID, 2)
		a.quiet()
	})
}

func TestTrees(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a := b.plain()
		leaves := func(kind pcep.LeafType, names ...string) pcep.Leaves {
			l := pcep.Leaves{Type: kind, Source: b.node("a").RouterID}
			for _, name := range names {
				l.Destinations = append(l.Destinations, b.node(name).RouterID)
			}
			return l
		}
		r := pcep.Request{RP: pcep.RP{ID: 1, P2MP: true, Dataplane: te.MPLSTE}, Leaves: []pcep.Leaves{leaves(pcep.NewLeaves, "d", "c")}}
		for _, m := range []te.Metric{pcep.TreeDelay, pcep.TreeJitter, pcep.TreeLoss, pcep.TreeHops} {
			r.Metrics = append(r.Metrics, pcep.Metric{Type: m, Computed: true})
		}
		tree := a.ask(r).Paths
		equal(t, "paths", []string{b.names(tree[0].ERO), b.names(tree[1].ERO)}, []string{"a b d", "a b d c"})
		equal(t, "the worst leaf's metrics", values(tree[1].Metrics), "15=11000 16=3000 17=1.99 10=3")

		r.Compress = true
		branch := a.ask(r).Paths[1]
		equal(t, "SERO", []any{branch.Secondary, must(branch.ERO.Segments())}, []any{true, []te.Segment{b.node("d").Segment(te.MPLSTE), b.port("d", "c").Segment(te.MPLSTE)}})

		r.Compress, r.Metrics = false, append(r.Metrics, pcep.Metric{Type: pcep.TreeDelay, Bound: true, Value: 10000})
		reply := a.ask(r)
		equal(t, "unreachable", reply.Unreachable, []netip.Addr{b.node("c").RouterID})
		equal(t, "what failed", values(reply.Metrics), "15=10000")

		old := leaves(pcep.UnchangedLeaves, "c")
		old.Routes = []pcep.Route{pcep.RecordedRoute(te.MPLSTE, speaker.Pin(te.MPLSTE, b.path("a c")))}
		r.Metrics, r.Leaves = r.Metrics[:1], []pcep.Leaves{old, leaves(pcep.RemovedLeaves, "b"), leaves(pcep.NewLeaves, "d")}
		tree = a.ask(r).Paths
		equal(t, "paths", []string{b.names(tree[0].ERO), b.names(tree[1].ERO)}, []string{"a c", "a b d"})

		r.Leaves = append(r.Leaves, leaves(pcep.NewLeaves, "c"))
		a.post(r)
		a.refusedWith(pcep.ErrInconsistentEndPoints)
	})
}
