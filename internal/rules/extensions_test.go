package rules

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// An ability is something more that an Open announces.
type ability func(*pcep.Open)

func groupTypes(o *pcep.Open) { o.AssociationTypes = []pcep.AssociationType{1, 2, 4, 5, 6} }
func policyTLV(o *pcep.Open)  { o.SRPolicy = &pcep.SRPolicyCapability{} }
func colorful(o *pcep.Open)   { o.Color = true }
func nothing(*pcep.Open)      {}

func everything(o *pcep.Open) {
	groupTypes(o)
	policyTLV(o)
	o.Color, o.Multipath = true, &pcep.MultipathCapability{Paths: 2, Weight: true}
}

func opensWith(role pcep.Role, has ability) line {
	return func(p *player) {
		m := Read(codec, bytesOf(p.t, "{message: Open, objects: ["+[2]string{pccOpen, pceOpen}[role]+"]}")).Body.(*pcep.Open)
		has(m)
		encoded(role, m)(p)
	}
}

func announcing(ofPCC, ofPCE ability) script {
	return script{connect, opensWith(pcep.PCC, ofPCC), opensWith(pcep.PCE, ofPCE), pcc("Keepalive"), pce("Keepalive"), marker}
}

// relaxed has the flags U, I and RELAX.
const relaxed = "tlvs: [unknown: {type: 16, data: '00004005'}], "

var (
	modern        = announcing(everything, everything)
	relaxedOpened = opened(open(timers+relaxed, pccTypes), open(timers+relaxed, pceTypes))
	nodeA, nodeB  = netip.MustParseAddr("10.255.0.1"), netip.MustParseAddr("10.255.0.2")
	nodeC         = netip.MustParseAddr("10.255.0.3")
	viaB, direct  = labels(15000, 15001), labels(15001)
)

func labels(stack ...te.Label) pcep.Route {
	var segments []te.Segment
	for _, label := range stack {
		segments = append(segments, te.Segment{Label: label})
	}
	return pcep.ExplicitRoute(te.SRMPLS, segments)
}

func encoded(role pcep.Role, m pcep.Message) line {
	return func(p *player) {
		data, err := codec.Append(nil, m)
		if err != nil {
			p.t.Fatal(err)
		}
		p.judge.Message(role, p.now, Read(codec, data))
	}
}

// A change alters an LSP that is delegated, and up from a through b to c.
type change func(*pcep.Report)

func lspWith(id pcep.PLSPID, changes []change) pcep.Report {
	r := pcep.Report{Dataplane: te.SRMPLS, ERO: viaB, LSP: pcep.LSP{
		ID: id, Name: fmt.Sprint("lsp", id), Delegate: true, Admin: true, State: pcep.LSPUp,
		Identifiers: pcep.Identifiers{Source: nodeA, ExtendedID: nodeA, Destination: nodeC, TunnelID: 1},
	}}
	for _, c := range changes {
		c(&r)
	}
	return r
}

func tells(id pcep.PLSPID, changes ...change) line {
	return encoded(pcep.PCC, &pcep.PCRpt{Reports: []pcep.Report{lspWith(id, changes)}})
}

// updates and initiates have the LSP's number for their SRP-ID-number, unless a change gives another.
func updates(id pcep.PLSPID, changes ...change) line {
	r := lspWith(id, append([]change{answering(uint32(id))}, changes...))
	object := pcep.LSP{ID: id, Delegate: true, Admin: r.LSP.Admin, Bindings: r.LSP.Bindings}
	u := pcep.Update{SRPID: r.SRPID, Dataplane: r.Dataplane, LSP: object, ERO: r.ERO, Lists: r.Lists, Attributes: r.Attributes}
	return encoded(pcep.PCE, &pcep.PCUpd{Updates: []pcep.Update{u}})
}

func initiates(id pcep.PLSPID, changes ...change) line {
	r := lspWith(id, changes)
	return encoded(pcep.PCE, &pcep.PCInitiate{Initiations: []pcep.Initiation{{
		SRPID: uint32(id), Dataplane: r.Dataplane, LSP: pcep.LSP{Name: r.LSP.Name, Color: r.LSP.Color, Bindings: r.LSP.Bindings},
		Source: nodeA, Destination: nodeC, ERO: r.ERO, Lists: r.Lists, Attributes: r.Attributes,
	}}})
}

// asks has a request for each of count LSPs, from 1.
func asks(count int, changes ...change) line {
	var m pcep.PCReq
	for id := range uint32(count) {
		r := lspWith(0, changes)
		q := pcep.Request{RP: pcep.RP{ID: id + 1, Dataplane: te.SRMPLS}, Source: nodeA, Destination: nodeC, Attributes: r.Attributes}
		if r.LSP.Bindings != nil {
			q.LSP = &r.LSP
		}
		m.Requests = append(m.Requests, q)
	}
	return encoded(pcep.PCC, &m)
}

func answering(srp uint32) change { return func(r *pcep.Report) { r.SRPID = srp } }
func on(ero pcep.Route) change    { return func(r *pcep.Report) { r.ERO = ero } }
func colored(c te.Color) change   { return func(r *pcep.Report) { r.LSP.Color = &c } }
func created(r *pcep.Report)      { r.LSP.Create, r.SRPID = true, uint32(r.LSP.ID) }
func removed(r *pcep.Report)      { r.LSP.Remove, r.LSP.State = true, pcep.LSPDown }
func leaving(r *pcep.Report)      { r.Associations[0].Remove = true }
func rsvp(r *pcep.Report) {
	r.Dataplane, r.ERO, r.LSP.State = te.MPLSTE, pcep.ExplicitRoute(te.MPLSTE, nil), pcep.LSPDown
}

func bind(tlvs ...pcep.Binding) change { return func(r *pcep.Report) { r.LSP.Bindings = tlvs } }
func label(l te.Label) pcep.Binding    { return pcep.Binding{SID: te.SID{Label: l}} }

func in(a pcep.Association, typ pcep.AssociationType, id uint16) change {
	a.AssociationGroup = pcep.AssociationGroup{Type: typ, ID: id, Source: nodeA}
	return func(r *pcep.Report) { r.Associations = append(r.Associations, a) }
}

func policy(color te.Color, discriminator uint32, edits ...func(*pcep.SRPolicy)) change {
	p := &pcep.SRPolicy{Color: color, Endpoint: nodeC}
	p.CandidatePath = &pcep.CandidatePathID{Origin: pcep.OriginPCEP, Originator: nodeA, Discriminator: discriminator}
	for _, edit := range edits {
		edit(p)
	}
	return in(pcep.Association{Policy: p}, pcep.SRPolicyAssociation, 1)
}

func apart(d pcep.DisjointnessTLVs) change {
	return in(pcep.Association{Disjointness: &d}, pcep.Disjoint, 7)
}

func strictly(kind te.Disjointness) change {
	return apart(pcep.DisjointnessTLVs{Kind: kind, Strict: true})
}

func protects(typ pcep.ProtectionType, protecting bool) change {
	return in(pcep.Association{Protection: &pcep.ProtectionTLV{Type: typ, Protecting: protecting}}, pcep.PathProtection, 7)
}

func paired(id uint16, tlv pcep.BidirectionalTLV) change {
	return in(pcep.Association{Bidirectional: &tlv}, pcep.SingleSidedBidirectional, id)
}

func avoiding(x pcep.Exclusion) change {
	return func(r *pcep.Report) { r.XRO = &pcep.XRO{Exclusions: []pcep.Exclusion{x}, Mandatory: true} }
}

func host(address netip.Addr, attribute pcep.ExclusionAttribute) pcep.Exclusion {
	return pcep.Exclusion{Resource: pcep.Resource{Kind: pcep.PrefixResource, Prefix: netip.PrefixFrom(address, 32)}, Attribute: attribute}
}

func split(lists ...pcep.SegmentList) change { return func(r *pcep.Report) { r.Lists = lists } }

func list(id te.PathID, ero pcep.Route) pcep.SegmentList {
	return pcep.SegmentList{ID: id, Weight: 1, State: pcep.LSPUp, ERO: ero}
}

// placedBy has the PCE give an LSP of a group its path, and the PCC take it.
func placedBy(id pcep.PLSPID, group change, ero pcep.Route) []line {
	return []line{initiates(id, group, on(ero)), tells(id, created, group, on(ero))}
}

// listDelays is a report of two lists that are measured every 10 s, with an average for those that are given one.
func listDelays(averages ...time.Duration) line {
	return tells(1, func(r *pcep.Report) {
		r.Lists = []pcep.SegmentList{list(1, viaB), list(2, direct)}
		r.Measure.Delay = &pm.Attributes[time.Duration]{}
		r.Measure.Delay.Schedule = pm.Schedule{Modes: pm.OneWay, Protocol: pm.STAMP, Transmit: time.Second, Interval: 10 * time.Second, Report: 10 * time.Second}
		r.Measure.Delay.Upper = 30 * time.Millisecond
		for i, avg := range averages {
			if avg != 0 {
				stats := pm.DelayStats{Mode: pm.OneWay, Avg: pm.Reading[time.Duration]{Value: avg, Present: true}}
				r.Lists[i].Measured.Delay = &pm.DelayReport{Modes: []pm.DelayStats{stats}}
			}
		}
	})
}

var (
	avoidB   = avoiding(host(nodeB, pcep.ExcludeNode))
	twoLists = split(list(1, viaB), list(2, direct))
	linkwise = strictly(te.LinkDisjoint)
)

func init() { maps.Copy(breaches, extensionBreaches) }

var extensionBreaches = map[string]script{
	"pcc rfc5440/6/repeated-object":      delegated.then(report(0, "delegate: true", slow)),
	"pcc rfc5440/6.7/error-order":        synced.then(initiate, pcc("PCErr", "PCEP-ERROR: {error-type: 24, error-value: 1}", srpID(1))),
	"pcc rfc8231/6.1/attribute-order":    synced.then(report(0, "", "LSPA: {}", "RRO: [SR: {label: 15000}, SR: {label: 15001}]")),
	"pcc rfc5440/7.7/value":              asked("unknown: {class: 5, type: 1, data: bf800000}"),
	"pcc rfc8231/7.3.1/length":           synced.then(pcc("PCRpt", srpID(0), lspObject("plsp-id: 1", gold, "tlvs: [unknown: {type: 18, data: '0aff0001000100010aff0001'}]"), fast)),
	"pcc rfc8231/7.3.2/name-terminated":  synced.then(tells(1, func(r *pcep.Report) { r.LSP.Name = "gold\x00" })),
	"pcc rfc8664/4.1.2/early-capability": {connect, pcc("Open", "OPEN: {"+timers+"SR-PCE-CAPABILITY: {msd: 2}}")},
	"pce rfc8664/4.3.1/subobject-type":   asked().then(reply("ERO: {data: '0508000903a99000'}")),
	"pce rfc9603/4.1.1/nai-without-sid":  synced.then(initiateSRv6(`ERO: [SRv6: {node: "fc00:0:3::", no-sid: true}]`)),
	"pcc rfc8231/7.3/admin-flag": delegated.then(updateTo(1, slow), tells(1, answering(1), func(r *pcep.Report) {
		r.LSP.Name, r.LSP.Admin, r.LSP.State, r.LSP.Error = "", false, pcep.LSPDown, pcep.LSPErrorAdminDown
	})),

	"pcc rfc8697/6.1/association-id": modern.then(tells(1, in(pcep.Association{}, pcep.PathProtection, 0))),
	"pcc rfc8697/6.3.1/first-report": modern.then(initiates(1, policy(5, 1)), tells(1, created)),

	"pcc rfc9862/4/association-type":     announcing(everything, policyTLV).then(tells(1, policy(5, 1))),
	"pce rfc9862/4/association-missing":  modern.then(initiates(1, func(r *pcep.Report) { r.Cisco = &pcep.CiscoPolicy{Color: new(te.Color(5))} })),
	"pcc rfc9862/4/one-policy":           modern.then(tells(1, policy(5, 1), policy(6, 1))),
	"pce rfc9862/4.1/policy-constant":    modern.then(tells(1, policy(5, 1)), updates(1, policy(6, 1))),
	"pcc rfc9862/4.1/policy-constant":    modern.then(tells(1, policy(5, 1)), tells(1, policy(6, 1))),
	"pcc rfc9862/4.2/candidate-constant": modern.then(tells(1, policy(5, 1)), tells(1, policy(5, 2))),
	"pcc rfc9862/4.2/candidate-unique":   modern.then(tells(1, policy(5, 1)), tells(2, policy(5, 1))),
	"pce rfc9862/4.2/candidate-unique":   modern.then(tells(1, policy(5, 1)), idle(2), initiates(2, policy(5, 1))),
	"pce rfc9862/4.4/parameters":         modern.then(initiates(1, policy(0, 1))),
	"pce rfc9862/4.5/candidate-path-id":  modern.then(initiates(1, policy(5, 1, func(p *pcep.SRPolicy) { p.CandidatePath = nil }))),
	"pcc rfc9862/4.5.1/name":             modern.then(tells(1, policy(5, 1, func(p *pcep.SRPolicy) { p.PathName = "a\nb" }))),
	"pce rfc9862/4.5.2/origin":           modern.then(initiates(1, policy(5, 1, func(p *pcep.SRPolicy) { p.CandidatePath.Origin = 1 }))),
	"pce rfc9862/5.1/capability":         announcing(groupTypes, everything).then(initiates(1, policy(5, 1))),
	"pcc rfc9862/5.1/flags":              modern.then(tells(1, func(r *pcep.Report) { r.LSP.Unknown = []pcep.TLV{{Type: 70, Value: make([]byte, 4)}} })),
	"pcc rfc9862/5.3/stateless":          modern.then(asks(1, policy(5, 1))),

	"pce rfc9863/2/capability":       announcing(nothing, colorful).then(initiates(1, colored(5))),
	"pce rfc9863/2/sr-policy":        modern.then(initiates(1, colored(5), policy(5, 1))),
	"pcc rfc9863/2/protection-color": modern.then(tells(1, rsvp, colored(5), protects(4, false)), tells(2, rsvp, colored(6), protects(4, true))),

	"pcc rfc9604/5/value":         modern.then(tells(1, bind(label(3)))),
	"pce rfc9604/5/value":         modern.then(pce("PCInitiate", srpID(1), lspObject(gold, "tlvs: [unknown: {type: 55, data: '00000000000000'}]"), toC, fast)),
	"pcc rfc9604/5/one-type":      modern.then(tells(1, bind(label(99), pcep.Binding{Type: pcep.BindingLabelStackEntry, SID: te.SID{Label: 99}}))),
	"pcc rfc9604/5/stateful-only": modern.then(asks(1, bind(label(99)))),
	"pce rfc9604/5/withdrawal":    modern.then(tells(1), updates(1, bind(pcep.Binding{Remove: true}))),
	"pcc rfc9604/5/allocation":    modern.then(initiates(1, bind(label(99))), tells(1, created, bind(label(98)))),

	"pcc rfc5521/2.1.1/empty":             asked("unknown: {class: 17, type: 1, data: '00000000'}"),
	"pcc rfc5521/2.1.1/fail-flag":         modern.then(asks(1, avoidB, func(r *pcep.Report) { r.XRO.Fail = true })),
	"pce rfc5521/2.1.2/excluded":          modern.then(asks(1, avoidB), reply(fast)),
	"pce rfc5521/2.1.2/excluded-stateful": modern.then(tells(1, avoidB, on(direct)), updates(1)),

	"pcc rfc8800/5.1/capability":    synced.then(tells(1, linkwise)),
	"pcc rfc8800/5.1/same-flags":    modern.then(tells(1, linkwise), tells(2, strictly(te.NodeDisjoint))),
	"pcc rfc8800/5.2/configuration": modern.then(tells(1, in(pcep.Association{}, pcep.Disjoint, 7))),
	"pcc rfc8800/5.2/status":        modern.then(tells(1, apart(pcep.DisjointnessTLVs{Kind: te.LinkDisjoint, HasStatus: true}))),
	"pce rfc8800/5.6/strict":        modern.then(placedBy(1, linkwise, viaB)...).then(placedBy(2, linkwise, viaB)...).then(idle(5)),

	"pcc rfc8745/4.5/same-tunnel": modern.then(tells(1, protects(4, false)),
		tells(2, protects(4, true), func(r *pcep.Report) { r.LSP.Identifiers.TunnelID = 2 })),
	"pcc rfc8745/4.5/protection-type": modern.then(tells(1, protects(4, false)), tells(2, protects(8, true))),
	"pcc rfc8745/4.5/members":         modern.then(tells(1, protects(4, true)), tells(2, protects(4, true))),

	"pcc rfc9059/4.1/capability": synced.then(tells(1, rsvp, paired(7, pcep.BidirectionalTLV{}))),
	"pcc rfc9059/4.1/one-group":  modern.then(tells(1, rsvp, paired(7, pcep.BidirectionalTLV{}), paired(8, pcep.BidirectionalTLV{}))),
	"pcc rfc9059/5.7/setup-type": modern.then(tells(1, paired(7, pcep.BidirectionalTLV{}))),
	"pcc rfc9059/5.7/pair":       modern.then(tells(1, rsvp, paired(7, pcep.BidirectionalTLV{})), tells(2, rsvp, paired(7, pcep.BidirectionalTLV{Reverse: true}))),

	"pcc rfc9753/3.1/flags-ignored": synced.then(initiate, pcc("PCErr", srpID(1), "PCEP-ERROR: {error-type: 10, error-value: 1}")),
	"pcc rfc9753/3.2/p-flag":        relaxedOpened.then(pcc("PCRpt", lspObject("p: false", noIDs), "ERO: {p: true}")),
	"pce rfc9753/3.3.3/i-flag": relaxedOpened.then(pce("PCInitiate", typed("SRP", "p: true, srp-id: 1", "sr-mpls"), lspObject("p: true", gold), toC,
		"ERO: {p: true}", "LSPA: {i: true}")),

	"pcc draft-multipath/5.1.1/capability":      synced.then(tells(1, twoLists)),
	"pce draft-multipath/5.1.1/flags":           modern.then(initiates(1, twoLists, func(r *pcep.Report) { r.Lists = slices.Clone(r.Lists); r.Lists[1].Backup = true })),
	"pcc draft-multipath/5.1.1/number-reserved": {connect, opensWith(pcep.PCC, func(o *pcep.Open) { o.Multipath = &pcep.MultipathCapability{} })},
	"pce draft-multipath/5.1.1/paths":           modern.then(initiates(1, split(list(1, viaB), list(2, direct), list(3, direct)))),
	"pce draft-multipath/5.2/path-id":           modern.then(initiates(1, split(list(1, viaB), list(1, direct)))),
}

func TestTheExtensionsAreJudgedInEachForm(t *testing.T) {
	const (
		excluded = "pce rfc5521/2.1.2/excluded"
		strict   = "pce rfc8800/5.6/strict"
		good     = 10 * time.Millisecond
	)
	second := func(route string) line { return pce("PCRep", requestID(2), route) }
	srlg := pcep.Exclusion{Resource: pcep.Resource{Kind: pcep.SRLGResource, SRLG: 7}, Attribute: pcep.ExcludeSRLG}
	desired := host(nodeB, pcep.ExcludeNode)
	desired.Desired = true
	portToB := newPlayer(t).network.Topology.Links[0].Ends[1].IPv4.Addr()
	shortest := apart(pcep.DisjointnessTLVs{Kind: te.LinkDisjoint, Strict: true, Shortest: true})
	instance := func(id uint16) change { return func(r *pcep.Report) { r.LSP.Identifiers.LSPID = id } }
	inConflict := modern.then(placedBy(1, linkwise, viaB)...).then(placedBy(2, linkwise, viaB)...)
	every10s := func(report line) []line { return slices.Repeat([]line{idle(10), report}, 8) }
	lists := modern.then(listDelays())
	setUp := func(link int, up bool) line {
		return func(p *player) { p.network.SetUp(p.network.Topology.Links[link], up) }
	}
	byIGP := modern.then(placedBy(1, linkwise, labels(16003))...)
	// With the link from a to b down, the first LSP leaves it, and the second is given the link from b to c.
	fromB := func(r *pcep.Report) { r.LSP.Identifiers.Source = nodeB }
	initiatesAtB := encoded(pcep.PCE, &pcep.PCInitiate{Initiations: []pcep.Initiation{{
		SRPID: 2, Dataplane: te.SRMPLS, LSP: pcep.LSP{Name: "lsp2"}, Source: nodeB, Destination: nodeC,
		ERO: labels(15001), Attributes: lspWith(2, []change{linkwise}).Attributes,
	}}})
	longWay := func(p *player) { p.network.Topology.Links[2].Ends[0].Metric = 1000 }
	aside := script{longWay}.then(byIGP...).then(setUp(0, false), initiatesAtB, tells(2, created, fromB, linkwise, on(labels(15001))))
	ungrouped := modern.then(placedBy(1, func(*pcep.Report) {}, viaB)...).then(placedBy(2, func(*pcep.Report) {}, viaB)...).then(idle(2))
	joins := func(id pcep.PLSPID) line { return tells(id, created, answering(0), linkwise) }
	moves := func(id pcep.PLSPID) []line {
		srp := answering(uint32(id) + 8)
		return []line{updates(id, srp, on(direct)), tells(id, created, srp, on(direct), linkwise)}
	}
	obeys := func(setting line) script {
		return script{setting}.then(extensionBreaches["pcc rfc8231/7.3/admin-flag"]...)
	}

	for name, c := range map[string]struct {
		script
		want string // empty if nobody is to be blamed
	}{
		"an excluded link":                             {modern.then(asks(1, avoiding(host(portToB, pcep.ExcludeInterface))), reply(fast)), excluded},
		"an excluded SRLG":                             {modern.then(asks(1, avoiding(srlg)), reply(slow)), excluded},
		"the SRLGs of a link":                          {modern.then(asks(1, avoiding(host(portToB, pcep.ExcludeSRLG))), reply(slow)), excluded},
		"a way around an exclusion":                    {modern.then(asks(1, avoidB), reply(slow)), ""},
		"an exclusion that is desired":                 {modern.then(asks(1, avoiding(desired)), reply(fast)), ""},
		"an exclusion without P":                       {modern.then(asks(1, avoidB, func(r *pcep.Report) { r.XRO.Mandatory = false }), reply(fast)), ""},
		"an update that crosses an exclusion's report": {modern.then(tells(1, on(direct)), idle(5), tells(1, avoidB, on(direct)), updates(1)), ""},

		"replies that share a link":          {modern.then(asks(2, linkwise), reply(fast), second(fast)), strict},
		"replies that share a node":          {modern.then(asks(2, strictly(te.NodeDisjoint)), reply(fast), second(fast)), strict},
		"replies that share an SRLG":         {modern.then(asks(2, strictly(te.SRLGDisjoint)), reply(fast), second(slow)), strict},
		"replies that share their ends":      {modern.then(asks(2, strictly(te.NodeDisjoint)), reply(fast), second(slow)), ""},
		"a group that is not strict":         {modern.then(asks(2, apart(pcep.DisjointnessTLVs{Kind: te.LinkDisjoint})), reply(fast), second(fast)), ""},
		"two with the shortest path":         {modern.then(placedBy(1, shortest, viaB)...).then(placedBy(2, shortest, viaB)...).then(idle(5)), ""},
		"a member that moves aside":          {inConflict.then(idle(1), updates(1, answering(9), on(direct)), idle(5)), ""},
		"the newer member moves aside":       {inConflict.then(updates(2, answering(9), on(direct)), idle(5)), ""},
		"a node SID in the way":              {byIGP.then(placedBy(2, linkwise, direct)...).then(idle(5)), strict},
		"a node SID that the IGP has moved":  {aside.then(idle(5)), ""},
		"a node SID that the IGP moves back": {aside.then(setUp(0, true), idle(5)), ""},
		"paths from before the group":        {ungrouped.then(joins(1), joins(2), idle(5)), ""},
		"paths that cross the joining":       {ungrouped.then(joins(1), joins(2)).then(moves(1)...).then(moves(2)...).then(idle(5)), ""},
		"paths from after the joining":       {ungrouped.then(joins(1), joins(2), idle(2)).then(moves(1)...).then(moves(2)...).then(idle(5)), strict},
		"the A flag without a topology":      {obeys(func(p *player) { p.judge.s.Head = nil }), ""},
		"the A flag at an outside PCC":       {obeys(func(p *player) { p.judge.s.PolicyKnown = false }), ""},
		"a member that is removed":           {inConflict.then(tells(1, created, answering(0), removed), idle(5)), ""},
		"a member that leaves":               {inConflict.then(tells(1, created, answering(0), linkwise, leaving), idle(5)), ""},
		"paths that the PCC chose":           {modern.then(tells(1, linkwise), tells(2, linkwise), idle(5)), ""},

		"candidate paths of two policies":  {modern.then(tells(1, policy(5, 1)), tells(2, policy(5, 2)), tells(3, policy(6, 1)), tells(1), updates(1)), ""},
		"an identifier that is free again": {modern.then(tells(1, policy(5, 1)), tells(1, policy(5, 1), removed), tells(2, policy(5, 1))), ""},
		"a peer that knows no association": {announcing(nothing, everything).then(initiates(1, protects(4, false)), tells(1, created)), ""},
		"a PCC that knows no binding":      {modern.then(initiates(1, bind(label(99))), tells(1, created)), ""},
		"a binding that changes":           {modern.then(tells(1, bind(label(99))), tells(1, bind(pcep.Binding{SID: te.SID{Label: 99}, Remove: true}, label(98)))), ""},
		"a working and a protecting LSP":   {modern.then(tells(1, protects(4, false)), tells(2, protects(4, true)), tells(2, protects(4, true))), ""},
		"a bidirectional pair": {modern.then(tells(1, rsvp, paired(7, pcep.BidirectionalTLV{})), tells(2, rsvp, paired(7, pcep.BidirectionalTLV{Reverse: true}),
			func(r *pcep.Report) { r.LSP.Identifiers.Source, r.LSP.Identifiers.Destination = nodeC, nodeA })), ""},

		"a list that ends elsewhere":    {modern.then(initiates(1, split(list(1, viaB), list(2, labels(16004))))), "pce rfc5440/7.6/destination"},
		"lists without IDs":             {modern.then(initiates(1, split(list(0, viaB), list(0, direct)))), ""},
		"lists that are each on time":   {lists.then(every10s(listDelays(good, good))...), ""},
		"a list that never reports":     {lists.then(every10s(listDelays(good))...), "pcc draft-pm/4.7/report-late"},
		"lists in reports of their own": {lists.then(slices.Repeat([]line{idle(9), listDelays(good), idle(1), listDelays(0, good)}, 8)...), ""},
		"a list that falls silent":      {lists.then(listDelays(good, good)).then(every10s(listDelays(good))...), "pcc draft-pm/4.7/report-late"},
		"lists that never report":       {lists.then(idle(60)), "pcc draft-pm/4.7/report-late"},
		"a list without its flag":       {lists.then(listDelays(good, 4*good)), "pcc draft-pm/4.8/anomaly"},

		"an index":                    {asked().then(reply("ERO: [SR: {index: 3}]")), ""},
		"a service label":             {modern.then(initiates(1, on(labels(16003, 900000)))), ""},
		"an unknown label in transit": {modern.then(initiates(1, on(labels(16002, 900000)))), "pce rfc5440/7.9/unknown-hop"},
		"an acknowledgement":          {delegated.then(updateTo(1, noRoute), idle(65)), ""},
		"an A flag that is ignored":   {delegated.then(updateTo(1, fast), report(1, "delegate: true, admin: true")), ""},
		"make-before-break": {modern.then(tells(1, instance(1)), tells(1, instance(2), on(direct)), tells(1, instance(1), removed),
			idle(5), updates(1), tells(1, instance(3), answering(1))), ""},
		"a wrong path after make-before-break": {modern.then(tells(1, instance(1)), tells(1, instance(2)), tells(1, instance(1), removed),
			updates(1, on(labels(16002)))), "pce rfc5440/7.6/destination"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := strings.Join(c.play(t), ", "); got != c.want {
				t.Errorf("the session breaks %q, and not %q", got, c.want)
			}
		})
	}
}

func TestAStrictGroupSpansTheSessionsOfOnePCE(t *testing.T) {
	for _, c := range []struct {
		secondPCE string
		firstEnds bool
		want      []string
	}{{"one", false, []string{"pce rfc8800/5.6/strict"}}, {"two", false, nil}, {"one", true, nil}} {
		first, second := newPlayer(t), newPlayer(t)
		first.judge.s.PCE, second.judge.s.PCE = "one", c.secondPCE
		second.judge.s.Placements, second.judge.s.Network = first.judge.s.Placements, first.network
		for _, p := range []*player{first, second} {
			for _, l := range modern.then(placedBy(1, linkwise, viaB)...) {
				l(p)
			}
		}
		if c.firstEnds {
			first.judge.End()
		}
		idle(5)(second)
		if !slices.Equal(second.breaches, c.want) {
			t.Errorf("%+v: the second session breaks %q", c, second.breaches)
		}
	}
}
