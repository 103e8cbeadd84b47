package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/internal/encode"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// network has a slow link from a to c, and a fast, narrow and busy way through b.
// The adjacency SIDs of a are 15000 to b and 15001 to c, and b's to c is 15001.
const network = `
nodes: {a, b, c, d}
links:
  - {ends: [a, b], delay: 5ms, rate: 1Mbit, utilization: 60%, colors: 1, srlg: [7]}
  - {ends: [b, c], delay: 5ms}
  - {ends: [a, c], delay: 50ms, jitter: 2ms, loss: 1%, srlg: [7]}
  - {ends: [c, d]}
`

// line is one thing that happens in a session.
type line func(*player)

// script is a session, from the moment at which it is first seen.
type script []line

func (s script) then(more ...line) script { return slices.Concat(s, more) }

type player struct {
	t        testing.TB
	judge    Judge
	network  *netstate.Network
	now      time.Time
	breaches []string
}

var (
	codec   = pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	encoder = encode.New(codec)
	roles   = [2]string{pcep.PCC: "pcc", pcep.PCE: "pce"}
)

func newPlayer(t testing.TB) *player {
	topology, err := topologies.Parse("network.yaml", []byte(network))
	if err != nil {
		t.Fatal(err)
	}
	p := &player{t: t, network: netstate.New(topology), now: time.Unix(1e9, 0)}
	p.judge = NewJudge(Config{Codecs: [2]*pcep.Codec{codec, codec}, Network: p.network, Head: topology.Nodes[0], PolicyKnown: true, Report: func(b Breach) {
		t.Logf("%s: %s: %s", roles[b.By], b.Rule.ID, b.Text)
		p.breaches = append(p.breaches, roles[b.By]+" "+b.Rule.ID)
	}})
	return p
}

// play returns who broke which rule, once each.
func (s script) play(t testing.TB) []string {
	p := newPlayer(t)
	for _, l := range s {
		l(p)
	}
	slices.Sort(p.breaches)
	return slices.Compact(p.breaches)
}

func bytesOf(t testing.TB, step string) []byte {
	var given scenariofile.Bytes
	root, err := yamlfile.Parse("step", []byte(step))
	if err == nil {
		err = root.Decode(&given)
	}
	data, errSend := encoder.Send(&given)
	if err = cmp.Or(err, errSend); err != nil {
		t.Fatalf("%s: %v", step, err)
	}
	return data
}

// send takes a message as a send step has it.
func send(role pcep.Role, step string) line {
	return func(p *player) { p.judge.Message(role, p.now, Read(codec, bytesOf(p.t, step))) }
}

func message(role pcep.Role, typ string, objects []string) line {
	return send(role, fmt.Sprintf("{message: %s, objects: [%s]}", typ, strings.Join(objects, ", ")))
}

func pcc(typ string, objects ...string) line { return message(pcep.PCC, typ, objects) }
func pce(typ string, objects ...string) line { return message(pcep.PCE, typ, objects) }

// wait lets seconds pass, in each of which the given speakers send a Keepalive.
func wait(seconds int, alive ...pcep.Role) line {
	return func(p *player) {
		for range seconds {
			p.now = p.now.Add(time.Second)
			for _, role := range alive {
				p.judge.Message(role, p.now, Read(codec, []byte{0x20, 2, 0, 4}))
			}
			p.judge.Elapse(pcep.PCC, p.now)
			p.judge.Elapse(pcep.PCE, p.now)
		}
	}
}

func idle(seconds int) line { return wait(seconds, pcep.PCC, pcep.PCE) }

func missed(role pcep.Role) line { return func(p *player) { p.judge.Missed(role) } }

func connect(p *player) {
	p.judge.Connected(pcep.PCC)
	p.judge.Connected(pcep.PCE)
}

// The parts of an Open.
const (
	timers    = "keepalive: 30, dead-timer: 120, "
	stateful  = "STATEFUL-PCE-CAPABILITY: {update: true, initiate: true}, "
	measuring = "DELAY-MEASUREMENT-CAPABILITY: {one-way: true}, LOSS-MEASUREMENT-CAPABILITY: {one-way: true, inferred: true}, "
	allTypes  = "setup-types: [mpls-te, sr-mpls, srv6], "
	pccTypes  = allTypes + "SR-PCE-CAPABILITY: {msd: 2}, SRv6-PCE-CAPABILITY: {depths: [{msd-type: 44, msd: 2}]}"
	pceTypes  = allTypes + "SR-PCE-CAPABILITY: {unlimited: true}, SRv6-PCE-CAPABILITY: {}"
)

func open(parts, types string) string {
	return "OPEN: {" + parts + "PATH-SETUP-TYPE-CAPABILITY: {" + types + "}}"
}

var pccOpen, pceOpen = open(timers+stateful+measuring, pccTypes), open(timers+stateful+measuring, pceTypes)

// opened is a session that is up, after these two Opens.
func opened(ofPCC, ofPCE string) script {
	return script{connect, pcc("Open", ofPCC), pce("Open", ofPCE), pcc("Keepalive"), pce("Keepalive")}
}

// Objects that many scripts have. The SR routes lead from a to c.
const (
	noRoute = "ERO: []"
	fast    = "ERO: [SR: {label: 15000}, SR: {label: 15001}]"
	slow    = "ERO: [SR: {label: 15001}]"
	tooDeep = "ERO: [SR: {label: 16002}, SR: {label: 16001}, SR: {label: 16003}]"
	toC     = "END-POINTS: {source: 10.255.0.1, destination: 10.255.0.3}"
	gold    = "SYMBOLIC-PATH-NAME: {path-name: gold}"
	noIDs   = "IPV4-LSP-IDENTIFIERS: {source: 0.0.0.0, extended-id: 0.0.0.0, destination: 0.0.0.0}"
	ids     = "IPV4-LSP-IDENTIFIERS: {source: 10.255.0.1, extended-id: 10.255.0.1, destination: 10.255.0.3}"
)

func typed(object, fields, setupType string) string {
	return fmt.Sprintf("%s: {%s, PATH-SETUP-TYPE: {setup-type: %s}}", object, fields, setupType)
}

func srpID(id int) string     { return typed("SRP", fmt.Sprint("srp-id: ", id), "sr-mpls") }
func requestID(id int) string { return typed("RP", fmt.Sprint("request-id: ", id), "sr-mpls") }

func lspObject(fields ...string) string { return "LSP: {" + strings.Join(fields, ", ") + "}" }

// report is of the LSP gold, with PLSP-ID 1, up on the fast path.
func report(id int, flags string, more ...string) line {
	return pcc("PCRpt", append([]string{srpID(id), lspObject("plsp-id: 1, state: up", gold, ids, flags), fast}, more...)...)
}

func updateTo(id int, route string, more ...string) line {
	return pce("PCUpd", append([]string{srpID(id), lspObject("plsp-id: 1, delegate: true"), route}, more...)...)
}

var initiate = pce("PCInitiate", srpID(1), lspObject(gold), toC, fast)

// Sessions that have come some way without a fault.
var (
	marker    = pcc("PCRpt", lspObject(noIDs), noRoute)
	up        = opened(pccOpen, pceOpen)
	synced    = up.then(marker)
	kept      = up.then(report(0, "sync: true"), marker)
	delegated = up.then(report(0, "sync: true, delegate: true"), marker)
	initiated = synced.then(initiate, report(1, "create: true, delegate: true"))
)

// asked has request 1, from a to c, waiting for its reply.
func asked(constraints ...string) script {
	return synced.then(pcc("PCReq", append([]string{requestID(1), toC}, constraints...)...))
}

func reply(objects ...string) line {
	return pce("PCRep", append([]string{requestID(1)}, objects...)...)
}

func bound(metric, value string) string {
	return fmt.Sprintf("METRIC: {p: true, bound: true, metric: %s, value: %s}", metric, value)
}

// attributes enables a measurement.
func attributes(tlv, enable, more string) string {
	return fmt.Sprintf("LSPA: {%s-ATTRIBUTES: {Measurement-Enable: {%s}, %s}}", tlv, enable, more)
}

const every10s = "Measurement-Interval: {interval: 10}, Report-Interval: {report: 10}"

var (
	delayEvery10s = attributes("DELAY-MEASUREMENT", "one-way-delay: true", every10s)
	delayBounded  = attributes("DELAY-MEASUREMENT", "one-way-delay: true", every10s+", Report-Upper-Bound: {upper: 30ms, lower: 20ms}")
)

func delay(lspa, fields string) line { return report(0, "", lspa, "DELAY-MEASUREMENT: {"+fields+"}") }

var (
	measured    = synced.then(report(0, "", delayEvery10s))
	delayReport = delay(delayEvery10s, "one-way-average: 10ms")
	overwhelm   = pce("PCNtf", fmt.Sprintf("NOTIFICATION: {notification-type: %d, notification-value: 1}", codec.CodePoints().OverwhelmNotification))
)

func precision(fields string) string {
	return "PRECISION-METRIC: {p: true, metric: delay, period: 10, interval-unit: second, interval: 1, " +
		"tiers: [{boundary: 99%, threshold: 20ms}], critical: 30ms, " + fields + "}"
}
