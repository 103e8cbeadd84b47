package main

// mutant is one fault: in file, sound becomes broken. It is caught if a spec of
// e2e/labs, e2e/long or e2e/property whose text holds spec then fails.
type mutant struct{ fault, file, sound, broken, spec string }

var mutants = []mutant{
	{
		"an adjacency SID has the wrong label", "emulator/router.go",
		"r.network.labelRoute(port.SID, port)", "r.network.labelRoute(port.SID-1, port)", "Scenario delay:",
	}, {
		"probes are sent outside the LSP, along the IGP's path", "emulator/walk.go",
		"depth := len(r.forward)", `depth := len(r.forward)
r.forward, w.Stack = []te.Segment{w.tail().Segment(dataplane)}, []te.SID{{Address: w.tail().Decap()}}`, "Scenario delay:",
	}, {
		"replies return along the IGP's path", "emulator/walk.go",
		"back: w.reverse(dataplane)", "back: slices.Repeat([]te.Segment{w.head().Segment(dataplane)}, int(1-dataplane))", "Scenario protocols:",
	}, {
		"parallel links are not told apart", "emulator/router.go",
		"r.network.labelRoute(port.SID, port)", "r.network.labelRoute(port.SID, r.node.Ports[max(0, slices.Index(r.node.Ports, port)&^1)])", "Scenario isolation:",
	}, {
		"a label is not swapped to the next hop's SRGB", "emulator/routes.go",
		"to.LabelAt(port.Peer.Node)", "to.LabelAt(from)", "Scenario segment-lists:",
	}, {
		"the tail does not know a service label", "emulator/walk.go",
		"range w.Service {", "range w.Service[:0] {", "Scenario segment-lists:",
	}, {
		"one of the equal-cost paths takes every flow", "emulator/routes.go",
		"case n.topology.ECMP:", "case false:", "Scenario equal-cost:",
	}, {
		"an adjacency's uSID shifts too few bits", "emulator/sids.go",
		"2*csid.Bits", "csid.Bits", "Scenario usid:",
	}, {
		"netem is not applied", "impair/impair.go",
		"if q == l.queues[port] {", "if true {", "Scenario delay:",
	}, {
		"an impairment takes the wrong direction", "scenarios/linkref.go",
		"return both[:1], nil", "return both[1:], nil", "Scenario loss:",
	}, {
		"a link works again when one of its two failures is restored", "scenarios/internal/failures/failures.go",
		"delete(r.held[link], cause.Name)", "clear(r.held[link])", "Scenario shared-risk:",
	}, {
		"only one link of an SRLG fails", "scenarios/internal/failures/failures.go",
		`Cause{fmt.Sprint("srlg ", srlg), links}`, `Cause{fmt.Sprint("srlg ", srlg), links[:1]}`, "Scenario shared-risk:",
	}, {
		"a delegation moves without waiting for the Redelegation Timeout", "pcc/delegation.go",
		"d.config.Node.RedelegationTimeout", "0", "Scenario redundant-pces:",
	}, {
		"a PCC has a session only with its first PCE", "scenarios/internal/speakers/embedded/pcc.go",
		"PCEs: pces,", "PCEs: pces[:1],", "Scenario redundant-pces:",
	}, {
		"sessions run over IPv4 whatever the topology says", "topologies/build.go",
		"file.Sessions == topofile.IPv6", "false", "Scenario ipv6-sessions:",
	}, {
		"an SR-MPLS LSP always has IPv4 end-points", "topologies/lsps.go",
		"if l.IPv6EndPoints || ", "if ", "Scenario ipv6-sessions:",
	}, {
		"the A flag is never cleared", "measure/internal/stats/trigger.go",
		"w.anomaly = false", "w.anomaly = was", "Scenario anomaly:",
	}, {
		"the A flag has no hysteresis", "measure/internal/stats/trigger.go",
		"cmp.Or(t.Lower, t.Upper)", "cmp.Or(t.Upper, t.Lower)", "Scenario anomaly:",
	}, {
		"the minimum threshold is ignored", "measure/internal/stats/trigger.go",
		" && change >= t.Minimum", "", "Scenario triggers-delay:",
	}, {
		"the delay variation is not an absolute difference", "measure/internal/stats/delay.go",
		"(sample - previous).Abs()", "sample - previous", "Scenario jitter:",
	}, {
		"a periodic report carries only the last interval", "measure/internal/stats/series.go",
		"s.window = s.window.add(tally)", "s.window = tally", "Scenario draft-defaults:",
	}, {
		"lost replies count as Tx loss", "measure/internal/stats/blame.go",
		"return b.replies >= 0", "return false", "Scenario loss:",
	}, {
		"liveness goes Down at the first missing reply", "measure/internal/stats/liveness.go",
		"max(int64(interval/l.Transmit), 1)", "min(int64(interval/l.Transmit), 1)", "Scenario liveness:",
	}, {
		"direct loss counts probes", "measure/internal/stats/loss.go",
		"case t.direct != nil:", "case false:", "Scenario direct-loss:",
	}, {
		"bandwidth counts the encapsulation", "emulator/counters.go",
		"size - frames*c.overhead", "size", "Scenario bandwidth:",
	}, {
		"statistics carry over to a new path", "pcc/meter.go",
		"err = s.meter.Reroute(s.path)", "err = nil", "Scenario path-change:",
	}, {
		"an update does not change the attributes", "pcc/meter.go",
		"err = s.meter.Configure(config)", "err = nil", "Scenario changes:",
	}, {
		"the PCC ignores the overwhelm notification", "pcc/handler.go",
		"s.pce.reporter.hold()", "", "goes quiet",
	}, {
		"nothing is sent again after the overwhelm clears", "pcc/reporter.go",
		"if !l.policy.Quiet { // whose", "if false { // whose", "Scenario overwhelm:",
	}, {
		"a capability error is not followed by the close", "pcc/handler.go",
		"h.session.Abort(", "h.session.send(", "Scenario capability-errors:",
	}, {
		"the PCE uses what the PCC did not announce", "pce/session.go",
		"s.common.Restrict(intent.Measure)", "intent.Measure", "Scenario capabilities:",
	}, {
		"loss is added instead of composed", "pce/internal/history/history.go",
		"math.Log1p(-min(float64(loss), 1))", "-float64(loss)", "Scenario requests:",
	}, {
		"the PCE overlooks an excluded SRLG", "pce/internal/cspf/exclude.go",
		"all[resource{srlg: srlg}] = true", "_ = srlg", "Scenario exclusions:",
	}, {
		"an SVEC's S flag keeps only links apart", "pce/sets.go",
		"kind |= te.SRLGDisjoint", "kind |= te.LinkDisjoint", "Scenario exclusions:",
	}, {
		"the PCE overlooks the XRO of a delegated LSP", "pce/internal/query/query.go",
		"xro != nil {", "xro != nil && q.kind != forLSP {", "Scenario exclusions:",
	}, {
		"the PCE keeps no group apart by node or SRLG", "pce/internal/regroup/regroup.go",
		"cspf.Group{Kind: a.Disjointness.Kind,", "cspf.Group{Kind: a.Disjointness.Kind & te.LinkDisjoint,", "Scenario disjoint:",
	}, {
		"a member of a disjoint group is not told to make way", "pce/groups.go",
		"if outcomes[i].Moves {", "if false {", "Scenario disjoint:",
	}, {
		"the closed loop has no hold-down", "pce/placement.go",
		"time.Now().Add(loop.HoldDown)", "time.Now()", "Scenario reroute:",
	}, {
		"the TED does not learn", "scenarios/meters.go",
		"ted.Learn(port, interval)", "_ = ted", "Scenario utilization:",
	}, {
		"Keepalives come later than announced", "pcep/sender.go",
		"s.keepalive = every", "s.keepalive = every + every/11", "Scenario keepalives:",
	}, {
		"a head-end pushes only the first label of the route that it reports", "emulator/tunnel.go",
		"Out: labels(segments), Device", "Out: labels(segments[:1]), Device", "Scenario initiation:",
	}, {
		"SRv6 packets skip their End.X SIDs", "emulator/tunnel.go",
		"rtnl.EndB6Encaps(sids(segments)...)", "rtnl.EndB6Encaps(sids(segments[len(segments)-1:])...)", "Scenario forwarding:",
	}, {
		"the candidate path with the lowest preference forwards", "pcc/steering.go",
		"cmp.Compare(y.Preference, x.Preference)", "cmp.Compare(x.Preference, y.Preference)", "Scenario sr-policy:",
	}, {
		"a candidate path whose liveness is Down stays valid", "pcc/steering.go",
		"&& !list.dead ", "", "Scenario sr-policy:",
	}, {
		"a handover is reported, and the packets stay on the old path", "pcc/steering.go",
		"changed = changed || carries != list.carrying", "", "Scenario sr-policy:",
	}, {
		"the protecting LSP does not take over", "pcc/steering.go",
		"s.active == nil && l.valid &&", "s.active == nil && l.valid && !l.isProtecting() &&", "Scenario protection:",
	}, {
		"a peer that announces no encoding gets the COLOR TLV", "internal/srpolicy/srpolicy.go",
		"case local.Color && peer.Color:", "case local.Color || peer.Color:", "Scenario policy-encodings:",
	}, {
		"segment lists get equal shares, whatever their weights", "emulator/steering.go",
		"append(weights, share.Weight)", "append(weights, 1)", "Scenario multipath:",
	}, {
		"every segment list is measured along the first", "emulator/headend.go",
		"return t.path(), t.current", "return l.tunnels()[0].path(), t.current", "Scenario multipath:",
	}, {
		"a segment list whose liveness is Down keeps its flows", "pcc/steering.go",
		"list.weight > 0 && !list.dead", "list.weight > 0", "Scenario multipath:",
	}, {
		"replies return over the LSP's own links, and not over its partner", "emulator/pair.go",
		"partner != nil {", "partner != nil && false {", "Scenario bidirectional:",
	}, {
		"a request leaves out its bounds", "pcc/request.go",
		"pcep.NewAttributes(r.Constraints)", "pcep.NewAttributes(te.Constraints{})", "Scenario bounds:",
	}, {
		"a delegated LSP leaves out its bounds", "pcc/lsp.go",
		"pcep.NewAttributes(l.own.Constraints)", "pcep.Attributes{}", "Scenario delegation:",
	}, {
		"the reports of a synchronization lack the S flag", "pcc/reporter.go",
		"report.LSP.Sync = true", "report.LSP.Sync = false", "Scenario synchronization:",
	}, {
		"a request without END-POINTS gets the error for a missing RP", "pcep/request.go",
		"d.missing(at, ErrMissingEndPoints,", "d.missing(at, ErrMissingRP,", "Scenario bad-requests:",
	}, {
		"a bandwidth sample is divided by 20 ms too little", "measure/internal/stats/bandwidth.go",
		"(now - last.at).Seconds()", "(now - last.at - 20*time.Millisecond).Seconds()", "fixed seeds",
	}, {
		"the lost replies are a share of all the probes", "measure/internal/stats/loss.go",
		"present(l.rx.ratio())", "present(leg{sent: l.tx.sent, lost: l.rx.lost}.ratio())", "fixed seeds",
	}, {
		"verdicts: a never step needs no evidence", "scenarios/internal/evidence/watch.go",
		"if w.Filter.IsBare() {\n", "if true {\n", "A check that proves nothing fails if it was so already",
	}, {
		"verdicts: a report of the time before an action counts", "scenarios/internal/evidence/stale.go",
		"return !filter.IsBare() &&", "return false &&", "if its message is",
	}, {
		"verdicts: a report counts at each PCE", "scenarios/internal/match/filter.go",
		`return e.CopyOf != "" &&`, "return false &&", "does not count twice",
	}, {
		"verdicts: any late probe takes the blame", "scenarios/internal/blame/blame.go",
		"return s.Stalled && (subject.isTimed() || s.SessionEnded) ||", "return s.Late > 0 ||", "takes no blame",
	}, {
		"verdicts: traffic that falls behind goes unnoticed", "scenarios/health.go",
		"if count.Late > 0 {", "if false {", "if none must come",
	},
}
