package rules

import (
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/pcep"
)

// breaches has, for each rule and the role that breaks it, a session whose last line does so.
var breaches = map[string]script{
	"pcc rfc5440/6.1/common-header":     synced.then(send(pcep.PCC, "{message: Keepalive, version: 2}")),
	"pcc rfc5440/6.1/flags":             synced.then(send(pcep.PCC, "{message: Keepalive, flags: 1}")),
	"pcc rfc5440/6/object-order":        synced.then(pcc("PCRpt", srpID(0), fast, lspObject("plsp-id: 1", gold))),
	"pce rfc5440/6/direction":           synced.then(pce("PCReq", requestID(1), toC)),
	"pcc rfc5440/6.2/open-form":         {connect, pcc("Open")},
	"pcc rfc5440/6.2/open-first":        {connect, pcc("Keepalive")},
	"pcc rfc5440/6.2/acknowledge-first": up[:3].then(marker),
	"pce rfc5440/6.2/second-open":       synced.then(pce("Open", pceOpen)),
	"pce rfc5440/6.2/open-unanswered":   up[:4].then(marker, wait(65, pcep.PCC)),
	"pce rfc5440/6.3/early-dead-timer":  synced.then(idle(5), pce("Close", "CLOSE: {reason: 2}")),
	"pcc rfc5440/6.4/mandatory-objects": synced.then(pcc("PCReq", requestID(1))),
	"pce rfc5440/6.5/mandatory-objects": asked().then(pce("PCRep", fast)),
	"pce rfc5440/6.5/unknown-request":   synced.then(reply(fast)),
	"pce rfc5440/6.5/path-or-no-path":   asked().then(reply(noRoute)),
	"pcc rfc5440/6.8/after-close":       synced.then(pce("Close", "CLOSE: {reason: 1}"), wait(2), pcc("Keepalive")),

	"pcc rfc5440/7.2/object-form":         synced.then(pcc("PCReq", requestID(1), toC, "METRIC: {length: 40}")),
	"pcc rfc5440/7.2/reserved":            asked("METRIC: {reserved: 1, metric: igp}"),
	"pcc rfc5440/7.3/dead-timer":          {connect, pcc("Open", "OPEN: {keepalive: 30, dead-timer: 10}")},
	"pcc rfc5440/7.3/keepalive":           synced.then(wait(40, pcep.PCE)),
	"pcc rfc5440/7.3/silent":              synced.then(wait(125, pcep.PCE)),
	"pcc rfc5440/7.4.1/p-flag":            synced.then(pcc("PCReq", "RP: {request-id: 1, p: false}", toC)),
	"pcc rfc5440/7.4.1/request-id-zero":   synced.then(pcc("PCReq", requestID(0), toC)),
	"pcc rfc5440/7.4.1/request-id-reused": asked().then(pcc("PCReq", requestID(1), strings.Replace(toC, "0.3", "0.4", 1))),
	"pcc rfc5440/7.4.1/rro":               synced.then(pcc("PCReq", "RP: {request-id: 1, reoptimize: true}", toC, "BANDWIDTH: {bandwidth: 1kbit}")),
	"pcc rfc5440/7.6/p-flag":              synced.then(pcc("PCReq", requestID(1), strings.Replace(toC, "{", "{p: false, ", 1))),
	"pce rfc5440/7.6/destination":         asked().then(reply("ERO: [SR: {label: 16002}]")),
	"pce rfc5440/7.7/bandwidth":           asked("BANDWIDTH: {p: true, bandwidth: 2Mbit}").then(reply(fast)),
	"pce rfc5440/7.8/bound":               asked(bound("hops", "1")).then(reply(fast)),
	"pce rfc5440/7.8/metric-value":        asked().then(reply(fast, "METRIC: {metric: igp, value: 10}")),
	"pcc rfc5440/7.8/repeated-metric":     asked(bound("hops", "1"), bound("hops", "2")),
	"pce rfc5440/7.8/computed-flags":      asked("METRIC: {p: true, computed: true, metric: igp}").then(reply(fast, bound("igp", "20"))),
	"pce rfc5440/7.8/computed-missing":    asked("METRIC: {p: true, computed: true, metric: igp}").then(reply(fast)),
	"pce rfc5440/7.9/unknown-hop":         asked().then(reply("ERO: [SR: {label: 17000}]")),
	"pce rfc5440/7.9/strict-hop": synced.then(pcc("PCReq", "RP: {request-id: 1}", strings.Replace(toC, "0.3", "0.4", 1)),
		pce("PCRep", "RP: {request-id: 1}", "ERO: [IPv4: {address: 10.255.0.4}]")),
	"pce rfc5440/7.11/affinities": asked("LSPA: {p: true, exclude-any: 1}").then(reply(fast)),
	"pce rfc5440/7.12/include":    asked("IRO: {p: true, IPv4: {address: 10.255.0.2}}").then(reply(slow)),
	"pce rfc5440/7.13.2/diversity": synced.then(pcc("PCReq", "SVEC: {p: true, link-diverse: true, request-ids: [1, 2]}", requestID(1), toC, requestID(2), toC),
		reply(fast), pce("PCRep", requestID(2), fast)),

	"pcc rfc8231/5.4/stateful-capability":     opened(pccOpen, open(timers, pceTypes)).then(marker),
	"pcc rfc8231/5.4/update-capability":       opened(pccOpen, open(timers+"STATEFUL-PCE-CAPABILITY: {}, ", pceTypes)).then(report(0, "sync: true, delegate: true")),
	"pcc rfc8231/5.6/end-of-sync":             up.then(report(0, "sync: true"), idle(65)),
	"pcc rfc8231/5.6/marker-form":             up.then(pcc("PCRpt", lspObject(), noRoute)),
	"pcc rfc8231/5.6/before-sync":             up.then(pcc("PCReq", requestID(1), toC)),
	"pce rfc8231/5.7/not-delegated":           kept.then(updateTo(1, slow)),
	"pce rfc8231/5.8.3/unknown-plsp-id":       synced.then(updateTo(1, slow)),
	"pcc rfc8231/5.8.3/request-for-delegated": delegated.then(pcc("PCReq", requestID(1), toC, lspObject("plsp-id: 1"))),
	"pcc rfc8231/6.1/mandatory-objects":       synced.then(pcc("PCRpt", srpID(0), lspObject("plsp-id: 1", gold))),
	"pcc rfc8231/6.1/srp-id-echo":             delegated.then(report(7, "delegate: true")),
	"pcc rfc8231/6.1/rro":                     synced.then(pcc("PCRpt", lspObject("plsp-id: 1, state: up", gold, ids), "ERO: [IPv4: {address: 10.255.0.3}]")),
	"pce rfc8231/6.2/mandatory-objects":       delegated.then(pce("PCUpd", lspObject("plsp-id: 1, delegate: true"), slow)),
	"pcc rfc8231/6.2/srp-id-once":             delegated.then(updateTo(1, fast), report(1, "delegate: true"), report(1, "delegate: true")),
	"pcc rfc8231/6.2/unanswered":              delegated.then(updateTo(1, slow), idle(65)),
	"pce rfc8231/7.2/srp-id-reserved":         delegated.then(updateTo(0, slow)),
	"pce rfc8231/7.2/srp-id-in-use":           delegated.then(updateTo(1, slow), updateTo(1, fast)),
	"pce rfc8231/7.2/srp-id-new":              delegated.then(updateTo(1, fast), report(1, "delegate: true"), updateTo(1, slow)),
	"pce rfc8231/7.3/update-flags":            delegated.then(pce("PCUpd", srpID(1), lspObject("plsp-id: 1, delegate: true, state: up"), slow)),
	"pcc rfc8231/7.3/plsp-id":                 synced.then(pcc("PCRpt", srpID(0), lspObject("plsp-id: 0xfffff", gold), fast)),
	"pcc rfc8231/7.3/state":                   synced.then(pcc("PCRpt", srpID(0), lspObject("plsp-id: 1, state: 6", gold), fast)),
	"pcc rfc8231/7.3/sync-flag":               synced.then(report(0, "sync: true")),
	"pcc rfc8231/7.3.1/lsp-identifiers":       synced.then(pcc("PCRpt", lspObject("plsp-id: 1", gold), noRoute)),
	"pcc rfc8231/7.3.2/name-missing":          synced.then(pcc("PCRpt", srpID(0), lspObject("plsp-id: 1"), fast)),
	"pcc rfc8231/7.3.2/name-constant":         kept.then(pcc("PCRpt", srpID(0), lspObject("plsp-id: 1, SYMBOLIC-PATH-NAME: {path-name: blue}"), fast)),
	"pcc rfc8231/7.3.2/name-unique":           kept.then(pcc("PCRpt", srpID(0), lspObject("plsp-id: 2", gold), fast)),

	"pce rfc8281/4.1/capability":          opened(open(timers+"STATEFUL-PCE-CAPABILITY: {update: true}, ", pccTypes), pceOpen).then(marker, initiate),
	"pce rfc8281/5.1/mandatory-objects":   synced.then(pce("PCInitiate", srpID(1), lspObject(gold), toC)),
	"pce rfc8281/5.3/name-missing":        synced.then(pce("PCInitiate", srpID(1), lspObject(), toC, fast)),
	"pce rfc8281/5.3/name-in-use":         kept.then(idle(2), initiate),
	"pce rfc8281/5.3/plsp-id":             synced.then(pce("PCInitiate", srpID(1), lspObject("plsp-id: 5", gold), toC, fast)),
	"pcc rfc8281/5.3/unanswered":          synced.then(initiate, idle(65)),
	"pcc rfc8281/5.3.1/create-flag":       initiated.then(report(0, "delegate: true")),
	"pcc rfc8281/5.3.2/speaker-entity-id": synced.then(report(0, "SPEAKER-ENTITY-ID: {id: pce}")),
	"pce rfc8281/5.4/removal-target":      delegated.then(remove),
	"pcc rfc8281/5.4/removal-flag":        initiated.then(remove, report(2, "create: true, remove: true")),
	"pcc rfc8281/6/delegation":            initiated.then(report(0, "create: true")),

	"pcc rfc8408/3/capability-form": {connect, pcc("Open", open(timers, "setup-types: []"))},
	"pcc rfc8408/3/own-types":       opened(open(timers+stateful, "setup-types: [mpls-te]"), pceOpen).then(marker, report(0, "")),
	"pcc rfc8408/5/peer-types":      opened(pccOpen, open(timers+stateful, "setup-types: [mpls-te]")).then(marker, report(0, "")),
	"pce rfc8408/5/route-type":      asked().then(reply("ERO: [IPv4: {address: 10.255.0.3}]")),
	"pce rfc8408/5/reply-type":      asked().then(pce("PCRep", "RP: {request-id: 1}", "NO-PATH: {}")),
	"pcc rfc8408/5/answer-type": delegated.then(updateTo(1, slow),
		pcc("PCRpt", typed("SRP", "srp-id: 1", "srv6"), lspObject("plsp-id: 1, delegate: true"), noRoute)),

	"pcc rfc8664/4.1.2/sr-capability": {connect, pcc("Open", open(timers, "setup-types: [sr-mpls]"))},
	"pcc rfc8664/4.5/msd-metric":      asked(bound("sid-depth", "3")),
	"pce rfc8664/4.5/sid-depth":       asked(bound("sid-depth", "1")).then(reply(fast)),
	"pcc rfc8664/5.1/pcc-msd":         {connect, pcc("Open", open(timers, "setup-types: [sr-mpls], SR-PCE-CAPABILITY: {}"))},
	"pce rfc8664/5.1/pce-msd":         {connect, pce("Open", open(timers, "setup-types: [sr-mpls], SR-PCE-CAPABILITY: {msd: 10}"))},
	"pce rfc8664/5.1/msd":             delegated.then(updateTo(1, tooDeep)),
	"pce rfc8664/5.1/nai-without-sid": asked().then(reply("ERO: [SR: {node: 10.255.0.3, no-sid: true}]")),
	"pce rfc8664/5.2.1/subobjects":    asked().then(reply("ERO: [SR: {label: 15000}, IPv4: {address: 10.255.0.3}]")),
	"pcc rfc8664/5.2.1/accepted-invalid": delegated.then(updateTo(1, tooDeep),
		pcc("PCRpt", srpID(1), lspObject("plsp-id: 1, state: up, delegate: true"), tooDeep)),

	"pcc rfc9603/4.1.1/srv6-capability": {connect, pcc("Open", open(timers, "setup-types: [srv6]"))},
	"pcc rfc9603/5.1/msd-type":          {connect, pcc("Open", open(timers, "setup-types: [srv6], SRv6-PCE-CAPABILITY: {depths: [{msd-type: 1, msd: 2}]}"))},
	"pce rfc9603/5.1/pce-msd":           {connect, pce("Open", open(timers, "setup-types: [srv6], SRv6-PCE-CAPABILITY: {depths: [{msd-type: 44, msd: 2}]}"))},
	"pce rfc9603/5.1/msd":               synced.then(initiateSRv6(tooDeep6)),
	"pce rfc9603/5.2.1/capability":      opened(open(timers+stateful, "setup-types: [mpls-te]"), pceOpen).then(marker, initiateSRv6("ERO: ["+endOfC+"]")),
	"pce rfc9603/5.2.1/subobjects":      synced.then(initiateSRv6("ERO: [" + endOfC + ", IPv4: {address: 10.255.0.3}]")),
	"pcc rfc9603/5.2.1/accepted-invalid": synced.then(initiateSRv6(tooDeep6),
		pcc("PCRpt", typed("SRP", "srp-id: 1", "srv6"), lspObject("plsp-id: 1, state: up, create: true, delegate: true", gold), tooDeep6)),

	"pce rfc8233/3.1.1/delay-bound":   asked(bound("delay", "20ms")).then(reply(slow)),
	"pce rfc8233/3.1.2/jitter-bound":  asked(bound("jitter", "1ms")).then(reply(slow)),
	"pce rfc8233/3.1.3/loss-bound":    asked(bound("loss", "0.5%")).then(reply(slow)),
	"pce rfc8233/3.1.5/metric-value":  asked().then(reply(slow, "METRIC: {metric: delay, value: 10ms}")),
	"pce rfc8233/3.2.3.1/utilization": asked("BU: {p: true, utilization: lbu, limit: 50%}").then(reply(fast)),

	"pce draft-pm/4/attributes": delegated.then(updateTo(1, fast,
		attributes("DELAY-MEASUREMENT", "one-way-delay: true", "Measurement-Interval: {interval: 20}, Report-Interval: {report: 10}"))),
	"pcc draft-pm/4.7/report-late":   measured.then(delayReport, idle(30)),
	"pcc draft-pm/4.7/report-early":  measured.then(slices.Repeat([]line{idle(1), delayReport}, 12)...),
	"pcc draft-pm/4.8/anomaly":       synced.then(report(0, "", delayBounded), delay(delayBounded, "one-way-average: 40ms")),
	"pcc draft-pm/5.1/capability":    unmeasured.then(report(0, "", delayEvery10s)),
	"pcc draft-pm/5.1/modes":         measured.then(delay(delayEvery10s, "two-way-average: 10ms")),
	"pcc draft-pm/5.3/values":        measured.then(delay(delayEvery10s, "one-way-minimum: 10ms, one-way-maximum: 5ms")),
	"pcc draft-pm/6.1/capability":    unmeasured.then(report(0, "", "LOSS-MEASUREMENT: {tx-lost: 3%}")),
	"pcc draft-pm/7.1/capability":    synced.then(report(0, "", "BANDWIDTH-UTILIZATION: {samples: [1Mbit]}")),
	"pcc draft-pm/8.1/capability":    synced.then(report(0, "", "LIVENESS-DETECTION: {state: up}")),
	"pcc draft-pm/9.2/object-length": measured.then(delay(delayEvery10s, "one-way-average: 10ms, data: '00000000'")),
	"pcc draft-pm/10.1/overwhelm":    measured.then(overwhelm, idle(2), delayReport),

	"pcc draft-precision/4.2/object-length":    asked(precision("statistical: true, function: histogram, tier-count: 4")),
	"pcc draft-precision/4.2/tiers":            asked(precision("statistical: true, function: histogram")),
	"pce draft-precision/4.2/computed-missing": asked(precision("computed: true")).then(reply(fast)),
	"pce draft-precision/4.2/ratios":           asked(precision("vir: 5%")).then(reply(fast, precision("vir: 10%"))),
	"pcc draft-precision/4.5/same-metric":      asked(bound("delay", "20ms"), precision("vir: 5%")),
}

const (
	endOfC   = `SRv6: {sid: "fc00:0:3::1"}`
	tooDeep6 = `ERO: [SRv6: {sid: "fc00:0:2::1"}, SRv6: {sid: "fc00:0:1::1"}, ` + endOfC + "]"
)

var (
	unmeasured = opened(pccOpen, open(timers+stateful, pceTypes)).then(marker)
	remove     = pce("PCInitiate", typed("SRP", "srp-id: 2, remove: true", "sr-mpls"), lspObject("plsp-id: 1"))
)

func initiateSRv6(route string) line {
	return pce("PCInitiate", typed("SRP", "srp-id: 1", "srv6"), lspObject(gold), route)
}

// onTheWay has the breach that another cannot come without.
var onTheWay = map[string]string{
	"pcc rfc5440/7.3/silent":             "pcc rfc5440/7.3/keepalive",
	"pcc rfc8664/5.2.1/accepted-invalid": "pce rfc8664/5.1/msd",
	"pcc rfc9603/5.2.1/accepted-invalid": "pce rfc9603/5.1/msd",
}

func TestEachRuleIsBrokenByItsSessionAlone(t *testing.T) {
	for _, rule := range All() {
		if breaches["pcc "+rule.ID] == nil && breaches["pce "+rule.ID] == nil {
			t.Errorf("no session breaks %s", rule.ID)
		}
	}
	for want, session := range breaches {
		t.Run(want, func(t *testing.T) {
			others := func(s script) []string {
				return slices.DeleteFunc(s.play(t), func(b string) bool { return b == onTheWay[want] })
			}
			if got := others(session[:len(session)-1]); len(got) > 0 {
				t.Errorf("before its last line the session breaks %q", got)
			}
			if got := others(session); !slices.Equal(got, []string{want}) {
				t.Errorf("the session breaks %q", got)
			}
		})
	}
}
