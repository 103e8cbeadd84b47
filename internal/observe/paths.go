package observe

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// request is what the events of a reply need to know of its request.
type request struct {
	speaker.Asked
	lsp        string
	id         pcep.PLSPID
	reoptimize bool
	relayed    bool // between two PCEs, for a tree of candidates that is no path yet (RFC 5441)
}

// paths makes the events of the messages that ask for paths and give them.
type paths struct{ *narrator }

func (p paths) tellRequests(m *pcep.PCReq) {
	for i := range m.Requests {
		r := &m.Requests[i]
		source := r.Source
		if len(r.Leaves) > 0 {
			source = r.Leaves[0].Source
		}
		known := request{reoptimize: r.Reoptimize, relayed: r.VSPT}
		known.Asked = speaker.Asked{Head: p.nodeAt(source), Tail: p.nodeAt(r.Destination), Dataplane: r.Dataplane}
		body := p.requestEvent(r, source)
		if source.IsUnspecified() {
			known.Head, body.From = p.ends[pcep.PCC].Node, p.ends[pcep.PCC].Name
		}
		if open := p.opens[pcep.PCC]; open != nil {
			known.MSD = speaker.MSD(open, r.Dataplane)
		}
		if r.LSP != nil {
			known.lsp, known.id = p.nameOf(*r.LSP), r.LSP.ID
		}
		remember(p.requests, r.ID, known)
		p.emit(pcep.PCE, known.lsp, body)
	}
}

func (p paths) requestEvent(r *pcep.Request, source netip.Addr) events.Request {
	t, attributes := p.topology(), r.Attributes
	attributes.Metrics = slices.Clone(r.Metrics)
	for i, m := range r.Metrics {
		attributes.Metrics[i].Type = speaker.OfPath(m.Type)
	}
	c := attributes.Constraints()
	body := events.Request{
		Request: r.ID, From: speaker.NameAt(t, source), Dataplane: r.Dataplane, Reoptimize: r.Reoptimize, Optimize: c.Optimize,
		IGP: c.Bounds.IGP, TE: c.Bounds.TE, Hops: c.Bounds.Hops,
		Delay: microseconds(c.Bounds.Delay), Jitter: microseconds(c.Bounds.Jitter), Loss: percent(c.Bounds.Loss),
		Utilization: percent(c.Bounds.Utilization), ReservedUtilization: percent(c.Bounds.ReservedUtilization),
		Bandwidth:  events.BytesPerSecond(c.Bandwidth),
		ExcludeAny: c.Affinities.ExcludeAny, IncludeAny: c.Affinities.IncludeAny, IncludeAll: c.Affinities.IncludeAll,
	}
	if r.Destination.IsValid() {
		body.To = speaker.NameAt(t, r.Destination)
	}
	for _, leaves := range r.Leaves {
		for _, leaf := range leaves.Destinations {
			body.Leaves = append(body.Leaves, speaker.NameAt(t, leaf))
		}
	}
	included, _ := r.IRO.Segments() // an IRO that cannot be read names nothing
	for _, s := range included {
		if address := cmp.Or(s.Node, s.Remote); address.IsValid() {
			body.Via = append(body.Via, speaker.NameAt(t, address))
		}
	}
	body.Exclude, body.ExcludeSRLG = speaker.ExcludedNames(t, r.XRO)
	addGroups(&body, r)
	if c.Objective != 0 {
		body.Objective = c.Objective.String()
	}
	if c.Precision != nil {
		body.Precision = speaker.OfPath(c.Precision.Metric).String()
	}
	return body
}

func addGroups(body *events.Request, r *pcep.Request) {
	policy, _, _ := srpolicy.Read(r.LSP, &r.Attributes)
	body.Color = policy.Color
	for _, a := range r.Associations {
		switch a.Type {
		case pcep.Disjoint:
			body.DisjointGroup = a.ID
		case pcep.PathProtection:
			body.ProtectionGroup = a.ID
		case pcep.SingleSidedBidirectional, pcep.DoubleSidedBidirectional, pcep.SRBidirectional:
			body.BidirectionalGroup = a.ID
		default:
		}
		if a.Disjointness != nil {
			body.Disjoint = speaker.DisjointKind(a.Disjointness.Kind)
		}
	}
}

func microseconds(d *time.Duration) *events.Microseconds {
	if d == nil {
		return nil
	}
	return new(events.Microseconds(d.Round(time.Microsecond).Microseconds()))
}

func percent(r *units.Ratio) *events.Percent {
	if r == nil {
		return nil
	}
	return new(speaker.Percent(*r))
}

func (p paths) tellReplies(m *pcep.PCRep) {
	name := func(head *topologies.Node, segments []te.Segment) []string {
		return speaker.NodeNames(p.follow(head, nil, segments))
	}
	for i := range m.Replies {
		reply := &m.Replies[i]
		asked, known := p.requests[reply.ID]
		if !reply.Fragment {
			delete(p.requests, reply.ID)
		}
		if !known || asked.relayed {
			continue
		}
		if asked.reoptimize && len(reply.Paths) > 0 {
			p.tellMove(p.lsps[asked.id], reply.Paths[0].ERO, events.ForRequest)
		}
		for _, body := range speaker.ReplyEvents(p.topology(), asked.Asked, reply, name) {
			p.emit(pcep.PCC, asked.lsp, body)
		}
	}
}

func (p paths) tellUpdates(m *pcep.PCUpd) {
	for i := range m.Updates {
		u := &m.Updates[i]
		remember(p.commands, u.SRPID, p.nameOf(u.LSP))
		switch l, lists := p.lsps[u.LSP.ID], speaker.ForwardLists(u.Lists); {
		case l == nil:
		case len(lists) > 1 || len(l.Lists) > 1:
			p.tellListMove(l, u.ERO, lists)
		default:
			p.tellMove(l, u.ERO, cmp.Or(speaker.RerouteReason(l.Latest), events.ForUnknown))
		}
	}
}

// tellListMove makes one event if an update leaves a path of an LSP that has, or is to have, several segment lists.
// The order of the lists, their weights and a further list move nothing.
func (p paths) tellListMove(l *lsp, ero pcep.Route, lists []pcep.SegmentList) {
	before := l.Lists
	if len(before) == 0 {
		before = []List{{SegmentList: pcep.SegmentList{ERO: l.routes.ERO}, Path: l.Path}}
	}
	if len(lists) == 0 {
		lists = []pcep.SegmentList{{ERO: ero}}
	}
	var fresh, kept []*topologies.Port
	left := slices.DeleteFunc(slices.Clone(before), func(was List) bool { return was.Path == nil })
	for _, list := range numbered(lists) {
		path := p.resolve(l, list.ERO)
		stays := func(was List) bool { return was.ERO == list.ERO || path != nil && slices.Equal(was.Path, path) }
		left = slices.DeleteFunc(left, stays)
		switch isOld := slices.ContainsFunc(before, stays); {
		case isOld && kept == nil:
			kept = path
		case !isOld && fresh == nil:
			fresh = path
		}
	}
	if fresh == nil {
		fresh = kept
	}
	if len(left) > 0 && fresh != nil {
		why := cmp.Or(speaker.RerouteReason(left[0].Latest), speaker.RerouteReason(l.Latest), events.ForUnknown)
		p.infer(pcep.PCE, l.Name, events.Reroute{Reason: why, Path: speaker.NodeNames(fresh), OldPath: speaker.NodeNames(left[0].Path)})
	}
}

// tellMove makes an event if a route takes an LSP, which may be nil, off its path.
func (p paths) tellMove(l *lsp, ero pcep.Route, why events.RerouteReason) {
	if l == nil || l.Path == nil || ero == l.routes.ERO {
		return
	}
	if path := p.resolve(l, ero); path != nil && !slices.Equal(path, l.Path) {
		p.infer(pcep.PCE, l.Name, events.Reroute{Reason: why, Path: speaker.NodeNames(path), OldPath: speaker.NodeNames(l.Path)})
	}
}
