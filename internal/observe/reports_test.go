package observe

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// stage has sessions of node a with the PCEs one and two. It keeps the events of their reports and requests.
type stage struct {
	t        *testing.T
	codec    *pcep.Codec
	sessions map[string]*session
	now      time.Time
	lines    []string
}

func newStage(t *testing.T) *stage {
	topology, err := topologies.Parse("stage.yaml", []byte(`
nodes: {a: {router-id: 127.0.9.1}, b: {router-id: 127.0.9.2}, d: {router-id: 127.0.9.4}}
links:
  - {ends: [a, b], ipv4: [10.1.0.1/30, 10.1.0.2/30]}
  - {ends: [b, d], ipv4: [10.2.0.1/30, 10.2.0.2/30]}
  - {ends: [a, d], ipv4: [10.3.0.1/30, 10.3.0.2/30]}`))
	if err != nil {
		t.Fatal(err)
	}
	s := &stage{t: t, codec: pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11), sessions: map[string]*session{}, now: time.Unix(1e9, 0)}
	o := New(Config{Network: netstate.New(topology), Events: func(e events.Event) {
		if kind := e.Body.Kind(); kind != "session" && kind != "deviation" {
			e.Peer, e.LSP = "", ""
			s.lines = append(s.lines, strings.ReplaceAll(strings.Trim(strings.TrimPrefix(e.String(), `{"t":0,"event":`), "{}"), `"`, ""))
		}
	}})
	for _, pce := range []string{"one", "two"} {
		s.sessions[pce] = o.add([2]*Speaker{{Name: "a", Node: topology.Nodes[0], Codec: s.codec}, {Name: pce, Codec: s.codec}}, false)
		s.sessions[pce].message(pcep.PCE, place{time: s.now}, []byte{0x20, 2, 0, 4})
		s.send(pce, &pcep.Keepalive{})
	}
	return s
}

func (s *stage) send(pce string, m pcep.Message) {
	data, err := s.codec.Append(nil, m)
	if err != nil {
		s.t.Fatal(err)
	}
	s.sessions[pce].message(pcep.PCC, place{time: s.now}, data)
}

func (s *stage) report(pce string, r pcep.Report) {
	r.Dataplane, r.LSP.ID, r.LSP.Name, r.LSP.State = te.SRMPLS, 1, "gold", pcep.LSPUp
	s.send(pce, &pcep.PCRpt{Reports: []pcep.Report{r}})
}

// expect takes the events since its last call.
func (s *stage) expect(want ...string) {
	s.t.Helper()
	if !slices.Equal(s.lines, want) {
		s.t.Errorf("got\n%s\nwant\n%s", strings.Join(s.lines, "\n"), strings.Join(want, "\n"))
	}
	s.lines = nil
}

var direct, viaB = route(15001), route(16002, 16003)

func route(labels ...te.Label) pcep.Route {
	var segments []te.Segment
	for _, label := range labels {
		segments = append(segments, te.Segment{Label: label})
	}
	return pcep.ExplicitRoute(te.SRMPLS, segments)
}

func TestAnAbortedMakeBeforeBreakLeavesTheLSPAsItWas(t *testing.T) {
	s := newStage(t)
	for _, digits := range []string{
		"200a003c20100024000010190011000172000000001200107f000901000100017f0009017f0009040710001401080a010002200001080a0200022000",
		"200a003420100024000010490011000172000000001200107f000901000200017f0009017f0009040710000c01080a0300022000",
		"200a0034201000240000100d0011000172000000001200107f000901000200017f0009017f0009040710000c01080a0300022000",
	} {
		data, _ := hex.DecodeString(digits)
		s.sessions["one"].message(pcep.PCC, place{time: s.now}, data)
	}
	s.expect("lsp,at:one,state:up,path:[a,b,d],delegated:true")
}

func TestAPolicyStaysUntilAReportChangesIt(t *testing.T) {
	s := newStage(t)
	binding := pcep.Binding{SID: te.SID{Label: 4321}}
	cisco := &pcep.CiscoPolicy{Color: new(te.Color(7)), Preference: new(te.Preference(200))}
	s.report("one", pcep.Report{ERO: direct, LSP: pcep.LSP{Bindings: []pcep.Binding{binding}}, Attributes: pcep.Attributes{Cisco: cisco}})
	s.report("one", pcep.Report{ERO: direct})
	binding.Remove = true
	s.report("one", pcep.Report{ERO: direct, LSP: pcep.LSP{Bindings: []pcep.Binding{binding}}})
	s.expect("lsp,at:one,state:up,path:[a,d],segments:[15001],color:7,preference:200,binding_sid:4321",
		"lsp,at:one,state:up,path:[a,d],segments:[15001],color:7,preference:200,minor:true")
}

func TestEachListHasItsOwnEvents(t *testing.T) {
	s := newStage(t)
	lists := []pcep.SegmentList{{Weight: 3, State: pcep.LSPUp, ERO: viaB, RRO: viaB}, {Weight: 1, State: pcep.LSPUp, ERO: direct}}
	s.report("one", pcep.Report{Lists: lists})
	s.expect("lsp,at:one,state:up",
		"segment-list,at:one,path_id:1,state:up,weight:3,path:[a,b,d],segments:[16002,16003]",
		"segment-list,at:one,path_id:2,state:up,weight:1,path:[a,d],segments:[15001]")
	lists[1].State, lists[1].Measured = pcep.LSPDown, pm.Report{Liveness: pm.LivenessDown}
	s.report("one", pcep.Report{Lists: lists})
	s.expect("segment-list,at:one,path_id:2,state:down,weight:1,path:[a,d],segments:[15001]", "liveness,at:one,state:down,path_id:2")
	s.report("one", pcep.Report{Lists: lists[:1]})
	s.expect("lsp,at:one,state:up,path:[a,b,d],segments:[16002,16003]", "segment-list,at:one,path_id:2,state:removed,weight:1")
}

func TestAReportToASecondPCEIsACopy(t *testing.T) {
	s := newStage(t)
	s.report("one", pcep.Report{ERO: direct})
	s.report("two", pcep.Report{ERO: direct, LSP: pcep.LSP{Delegate: true}})
	s.expect("lsp,at:one,state:up,path:[a,d],segments:[15001]", "lsp,at:two,copy_of:one,state:up,path:[a,d],segments:[15001],delegated:true")
	alive := func(pces ...string) {
		for _, pce := range pces {
			s.report(pce, pcep.Report{ERO: direct, LSP: pcep.LSP{Delegate: pce == "two"}, Measured: pm.Report{Liveness: pm.LivenessUp}})
		}
	}
	alive("two", "two", "one", "one", "one")
	s.now = s.now.Add(2 * copyWindow)
	alive("two")
	const first, copied = "liveness,at:two,state:up", "liveness,at:one,copy_of:two,state:up"
	s.expect(first, first, copied, copied, "liveness,at:one,state:up", first)
}

func TestARequestTellsItsExclusionsAndGroups(t *testing.T) {
	s := newStage(t)
	topology := s.sessions["one"].narrator.topology()
	a, b := topology.Nodes[0], topology.Nodes[1]
	r := pcep.Request{RP: pcep.RP{ID: 1}, Source: a.RouterID, Destination: topology.Nodes[2].RouterID}
	r.XRO = speaker.Exclude(topologies.Exclusions{Places: []topologies.Waypoint{{Node: b}, {Link: topology.Links[2]}}, SRLGs: []te.SRLG{7}})
	r.Associations = speaker.Groups(&topologies.LSP{Groups: topologies.Groups{Disjoint: topologies.DisjointGroup{Group: 3, Kind: te.NodeDisjoint}}})
	s.send("one", &pcep.PCReq{Requests: []pcep.Request{r}})
	s.expect("request,at:one,request:1,from:a,to:d,dataplane:sr-mpls,reoptimize:false,exclude:[b,a-d],exclude_srlg:[7],disjoint_group:3,disjoint:node")
}

func TestAReportWithoutAnEROIsOfAnLSPWithoutAPath(t *testing.T) {
	s := newStage(t)
	s.sessions["one"].message(pcep.PCC, place{time: s.now}, []byte{0x20, 10, 0, 12, 0x20, 0x10, 0, 8, 0, 0, 0x10, 0})
	s.expect("lsp,at:one,state:down")
}

func TestAnUpdateThatLeavesThePathOfAListIsAReroute(t *testing.T) {
	lists := func(routes ...pcep.Route) (lists []pcep.SegmentList) {
		for _, ero := range routes {
			lists = append(lists, pcep.SegmentList{Weight: 1, State: pcep.LSPUp, ERO: ero})
		}
		return lists
	}
	moved := []string{"reroute,at:one,reason:unknown,path:[a,d],old_path:[a,b,d]"}
	for name, c := range map[string]struct {
		before, after []pcep.SegmentList
		want          []string
	}{
		"a list moves":   {lists(direct, viaB), lists(direct, route(16003)), moved},
		"a list goes":    {lists(direct, viaB), lists(direct), moved},
		"all are new":    {lists(viaB), lists(direct, route(16003)), moved},
		"another order":  {lists(direct, viaB), lists(viaB, direct), nil},
		"a further list": {lists(viaB), lists(direct, viaB), nil},
		"no route":       {lists(direct, viaB), nil, nil},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t)
			s.report("one", pcep.Report{Lists: c.before})
			s.lines = nil
			update := pcep.Update{SRPID: 1, Dataplane: te.SRMPLS, LSP: pcep.LSP{ID: 1}, ERO: route(), Lists: c.after}
			data, err := s.codec.Append(nil, &pcep.PCUpd{Updates: []pcep.Update{update}})
			if err != nil {
				t.Fatal(err)
			}
			s.sessions["one"].message(pcep.PCE, place{time: s.now}, data)
			s.expect(c.want...)
		})
	}
}
