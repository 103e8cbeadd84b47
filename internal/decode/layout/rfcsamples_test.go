package layout_test

import (
	"fmt"
	"strconv"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// The samples of the messages that the RFCs define.

var objectives = map[string]te.Objective{
	"mcp": te.MCP, "mplp": te.MPLP, "mup": te.MUP, "mrup": te.MRUP,
	"spt": pcep.ShortestPathTree, "mct": pcep.MinimumCostTree,
}

// bareOpen returns the OPEN object, and a message with no TLV yet.
func bareOpen(message *expectation) (*expectation, *pcep.Open) {
	object := message.has("OPEN")
	object.showsNumber("version", 1)
	return object, &pcep.Open{
		Keepalive: object.duration("keepalive", 8, layout.Seconds),
		DeadTimer: object.duration("dead-timer", 8, layout.Seconds),
		SessionID: uint8(object.number("session-id", 8)),
	}
}

func open(message *expectation) pcep.Message {
	object, m := bareOpen(message)

	stateful := object.has("STATEFUL-PCE-CAPABILITY")
	stateful.showsClear("db-version")
	m.Stateful = true
	m.Color = stateful.flag("color")
	m.Update = stateful.flag("update")
	m.Initiate = stateful.flag("initiate")

	m.SpeakerID = object.has("SPEAKER-ENTITY-ID").text("id")

	object.has("P2MP-CAPABLE")
	m.P2MP = true

	name, objective := anyOf(object, objectives)
	object.has("OF-LIST").showsList("objectives", "", strconv.Quote(name))
	m.Objectives = []te.Objective{objective}

	setupTypes := object.has("PATH-SETUP-TYPE-CAPABILITY")
	setupTypes.showsNumber("count", 3)
	setupTypes.showsList("setup-types", "", `"srv6"`, `"mpls-te"`, `"sr-mpls"`)
	m.Dataplanes = []te.Dataplane{te.SRv6, te.MPLSTE, te.SRMPLS}

	sr := setupTypes.has("SR-PCE-CAPABILITY")
	m.ResolvesNAI = sr.flag("resolves-nai")
	if sr.flag("unlimited") {
		sr.showsNumber("msd", 0)
	} else {
		m.MSD = uint8(sr.number("msd", 8))
	}

	srv6 := setupTypes.has("SRv6-PCE-CAPABILITY")
	srv6.showsFlag("resolves-nai", m.ResolvesNAI)
	m.SRv6MSD = uint8(srv6.nonzero(8))
	srv6.showsList("depths", "", fmt.Sprintf(`{"msd_type":44,"msd":%d}`, m.SRv6MSD))
	return m
}

// setupType draws the data plane of an RP or SRP object. MPLS-TE has no TLV.
func setupType(object *expectation) te.Dataplane {
	name, plane := anyOf(object, byName(te.SRMPLS, te.SRv6, te.MPLSTE))
	if plane != te.MPLSTE {
		object.has("PATH-SETUP-TYPE").showsWord("setup-type", name)
	}
	return plane
}

func rp(message *expectation) pcep.RP {
	object := message.has("RP")
	object.showsClear("order", "make-before-break", "path-key")
	return pcep.RP{
		ID:            object.number("request-id", 32),
		Dataplane:     setupType(object),
		Priority:      uint8(object.number("priority", 3)),
		Reoptimize:    object.flag("reoptimize"),
		Bidirectional: object.flag("bidirectional"),
		Loose:         object.flag("loose"),
		SupplyOF:      object.flag("supply-of"),
		VSPT:          object.flag("vspt"),
		P2MP:          object.flag("p2mp"),
		Compress:      object.flag("compress"),
		Fragment:      object.flag("fragment"),
	}
}

func lsp(message *expectation) pcep.LSP {
	_, l := lspObject(message)
	return l
}

func lspObject(message *expectation) (*expectation, pcep.LSP) {
	object := message.has("LSP")
	f := object.family()
	identifiers := object.has(map[family]string{ipv4: "IPV4-LSP-IDENTIFIERS", ipv6: "IPV6-LSP-IDENTIFIERS"}[f])
	return object, pcep.LSP{
		ID:       pcep.PLSPID(object.number("plsp-id", 20)),
		Delegate: object.flag("delegate"),
		Sync:     object.flag("sync"),
		Remove:   object.flag("remove"),
		Admin:    object.flag("admin"),
		Create:   object.flag("create"),
		State:    choose(object, "state", byName(pcep.LSPDown, pcep.LSPUp, pcep.LSPActive, pcep.LSPGoingDown, pcep.LSPGoingUp)),
		Error: choose(object.has("LSP-ERROR-CODE"), "error",
			byName(pcep.LSPErrorUnknown, pcep.LSPErrorParameters, pcep.LSPErrorSignaling, pcep.LSPErrorSIDVerification)),
		Name: object.has("SYMBOLIC-PATH-NAME").text("path-name"),
		Identifiers: pcep.Identifiers{
			Source:      identifiers.address("source", f),
			Destination: identifiers.address("destination", f),
			ExtendedID:  identifiers.address("extended-id", f),
			LSPID:       uint16(identifiers.number("lsp-id", 16)),
			TunnelID:    uint16(identifiers.number("tunnel-id", 16)),
		},
	}
}

// lspa returns the object too, which holds the TLVs of measurement attributes.
func lspa(message *expectation) (*expectation, *pcep.LSPA) {
	object := message.has("LSPA")
	return object, &pcep.LSPA{
		Affinities: te.Affinities{
			ExcludeAny: te.Colors(object.number("exclude-any", 32)),
			IncludeAny: te.Colors(object.number("include-any", 32)),
			IncludeAll: te.Colors(object.number("include-all", 32)),
		},
		SetupPriority:     uint8(object.number("setup-priority", 3)),
		HoldingPriority:   uint8(object.number("holding-priority", 3)),
		LocalProtection:   object.flag("local-protection"),
		EnforceProtection: object.flag("enforce-protection"),
	}
}

func metric(message *expectation) pcep.Metric {
	type kind struct {
		metric te.Metric
		unit   layout.Unit
	}
	object := message.has("METRIC")
	k := choose(object, "metric", map[string]kind{
		"igp":         {te.IGP, ""},
		"te":          {te.TE, ""},
		"hops":        {te.Hops, ""},
		"delay":       {te.Delay, layout.Microseconds},
		"jitter":      {te.Jitter, layout.Microseconds},
		"loss":        {te.Loss, layout.Percent},
		"sid-depth":   {pcep.SIDDepth, ""},
		"p2mp-igp":    {pcep.TreeIGP, ""},
		"p2mp-te":     {pcep.TreeTE, ""},
		"p2mp-hops":   {pcep.TreeHops, ""},
		"p2mp-delay":  {pcep.TreeDelay, layout.Microseconds},
		"p2mp-jitter": {pcep.TreeJitter, layout.Microseconds},
		"p2mp-loss":   {pcep.TreeLoss, layout.Percent},
	})
	return pcep.Metric{
		Type:     k.metric,
		Bound:    object.flag("bound"),
		Computed: object.flag("computed"),
		Value:    object.float("value", k.unit),
	}
}

func attributes(message *expectation) pcep.Attributes {
	_, priorities := lspa(message)
	bu := message.has("BU")
	return pcep.Attributes{
		LSPA:      priorities,
		Bandwidth: message.has("BANDWIDTH").rate("bandwidth"),
		Utilization: []pcep.BU{{
			Type:  choose(bu, "utilization", map[string]pcep.BUType{"lbu": pcep.LBU, "lrbu": pcep.LRBU}),
			Limit: bu.percent("limit"),
		}},
		Metrics: []pcep.Metric{metric(message)},
		OF:      pcep.OF{Code: choose(message.has("OF"), "objective", objectives)},
		IRO:     explicitRoute(message.has("IRO")),
	}
}

func request(message *expectation) pcep.Message {
	svec := message.has("SVEC")
	first, second := svec.nonzero(32), svec.nonzero(32)
	svec.showsList("request-ids", "", fmt.Sprint(first), fmt.Sprint(second))
	ends := message.has("END-POINTS")
	f := ends.family()
	return &pcep.PCReq{
		Sets: []pcep.SVEC{{
			Link:       svec.flag("link-diverse"),
			Node:       svec.flag("node-diverse"),
			SRLG:       svec.flag("srlg-diverse"),
			RequestIDs: []uint32{first, second},
		}},
		Requests: []pcep.Request{{
			RP:                rp(message),
			Source:            ends.address("source", f),
			Destination:       ends.address("destination", f),
			Attributes:        attributes(message),
			RRO:               recordedRoute(message.has("RRO")),
			ExistingBandwidth: message.has("BANDWIDTH").rate("existing"),
		}},
	}
}

func treeRequest(message *expectation) pcep.Message {
	ends := message.has("END-POINTS")
	f := ends.family()
	leaves := pcep.Leaves{
		Type: choose(ends, "leaves", map[string]pcep.LeafType{
			"new": pcep.NewLeaves, "removed": pcep.RemovedLeaves,
			"reoptimized": pcep.ReoptimizedLeaves, "unchanged": pcep.UnchangedLeaves,
		}),
		Source:       ends.address("source", f),
		Destinations: ends.addresses("destinations", f),
		Routes:       []pcep.Route{recordedRoute(message.has("RRO")), recordedRoute(message.has("SRRO"))},
	}
	return &pcep.PCReq{Requests: []pcep.Request{{RP: rp(message), Leaves: []pcep.Leaves{leaves}}}}
}

func reply(message *expectation) pcep.Message {
	object := message.has("NO-PATH")
	r := pcep.Reply{RP: rp(message), NoPath: &pcep.NoPath{
		Nature: choose(object, "nature",
			map[string]pcep.NoPathNature{"no-path-found": pcep.NoPathFound, "chain-broken": pcep.ChainBroken}),
	}}
	if object.flag("constraints") {
		r.Metrics = []pcep.Metric{metric(message)}
	}
	causes := map[string]pcep.NoPathVector{
		"pce-unavailable":          pcep.PCEUnavailable,
		"unknown-destination":      pcep.UnknownDestination,
		"unknown-source":           pcep.UnknownSource,
		"brpc-chain-unavailable":   pcep.BRPCChainUnavailable,
		"leaves-unreachable":       pcep.LeavesUnreachable,
		"no-disjoint-path":         pcep.NoDisjointPath,
		"disjointness-unsupported": pcep.DisjointnessUnsupported,
	}
	_, r.NoPath.Vector = anyOf(object, causes)
	vector := object.has("NO-PATH-VECTOR")
	for name, cause := range causes {
		vector.showsFlag(name, cause == r.NoPath.Vector)
	}
	return &pcep.PCRep{Replies: []pcep.Reply{r}}
}

func treeReply(message *expectation) pcep.Message {
	return &pcep.PCRep{Replies: []pcep.Reply{{
		RP:          rp(message),
		Unreachable: message.has("UNREACH-DESTINATION").addresses("destinations", message.family()),
		Paths: []pcep.Path{
			{ERO: explicitRoute(message.has("ERO"))},
			{ERO: explicitRoute(message.has("SERO")), Secondary: true},
		},
	}}}
}

func notification(message *expectation) pcep.Message {
	type meaning struct {
		kind       pcep.NotificationKind
		typ, value int
	}
	object := message.has("NOTIFICATION")
	m := choose(object, "meaning", map[string]meaning{
		"the PCC cancels requests":             {pcep.CancelledByPCC, 1, 1},
		"the PCE cancels requests":             {pcep.CancelledByPCE, 1, 2},
		"the PCE is overloaded":                {pcep.OverloadEntered, 2, 1},
		"the PCE is no longer overloaded":      {pcep.OverloadCleared, 2, 2},
		"the PCE's resource limit is exceeded": {pcep.ResourceLimitEntered, 4, 1},
	})
	object.showsNumber("notification-type", m.typ)
	object.showsNumber("notification-value", m.value)
	duration := object.has("OVERLOADED-DURATION").duration("duration", 32, layout.Seconds)
	return &pcep.PCNtf{Notifications: []pcep.Notification{{Kind: m.kind, Duration: duration}}}
}

func failure(message *expectation) pcep.Message {
	object := message.has("PCEP-ERROR")
	_, code := anyOf(object, byName(pcep.ErrInvalidOpen, pcep.ErrMissingRequest, pcep.ErrMixedSRv6ERO, pcep.ErrNameInUse))
	object.showsNumber("error-type", int(code.Type()))
	object.showsNumber("error-value", int(code.Value()))
	object.showsWord("meaning", message.codec.ErrorName(code))
	missing := object.has("REQ-MISSING").number("request-id", 32)
	return &pcep.PCErr{Errors: []pcep.Error{{Code: code, Missing: []uint32{missing}}}}
}

func closing(message *expectation) pcep.Message {
	reasons := byName(pcep.CloseNoReason, pcep.CloseDeadTimer, pcep.CloseMalformed, pcep.CloseUnknownMessages)
	return &pcep.Close{Reason: choose(message.has("CLOSE"), "reason", reasons)}
}

// bareReport returns a report with only the objects that it must have.
func bareReport(message *expectation) pcep.Report {
	message.has("ERO")
	return pcep.Report{Dataplane: te.MPLSTE, LSP: lsp(message)}
}

func report(message *expectation) pcep.Message {
	srp := message.has("SRP")
	return &pcep.PCRpt{Reports: []pcep.Report{{
		SRPID:      srp.number("srp-id", 32),
		Removal:    srp.flag("remove"),
		Dataplane:  setupType(srp),
		LSP:        lsp(message),
		ERO:        explicitRoute(message.has("ERO")),
		RRO:        recordedRoute(message.has("RRO")),
		Attributes: attributes(message),
	}}}
}

func initiation(message *expectation) pcep.Message {
	srp := message.has("SRP")
	i := pcep.Initiation{
		SRPID:     srp.number("srp-id", 32),
		Remove:    srp.flag("remove"),
		Dataplane: setupType(srp),
		LSP:       lsp(message),
	}
	if !i.Remove {
		i.ERO = explicitRoute(message.has("ERO"))
	}
	return &pcep.PCInitiate{Initiations: []pcep.Initiation{i}}
}
