package pce

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// threeWays has three routes from a to d, through b, c and e in order of cost. The first two share SRLG 7.
const threeWays = `
nodes:
  a: {router-id: 192.0.2.1}
  b: {router-id: 192.0.2.2, ipv6: "2001:db8::2"}
  c: {router-id: 192.0.2.3}
  d: {router-id: 192.0.2.4}
  e: {router-id: 192.0.2.9}
links:
  - {ends: [a, b], ipv4: [10.1.0.1/30, 10.1.0.2/30]}
  - {ends: [b, d], ipv4: [10.2.0.1/30, 10.2.0.2/30], srlg: [7]}
  - {ends: [a, c], ipv4: [10.1.1.1/30, 10.1.1.2/30], metric: 20}
  - {ends: [c, d], ipv4: [10.3.0.1/30, 10.3.0.2/30], srlg: [7]}
  - {ends: [a, e], ipv4: [10.4.0.1/30, 10.4.0.2/30], metric: 30}
  - {ends: [e, d], ipv4: [10.5.0.1/30, 10.5.0.2/30]}
`

// postHex sends a PCReq with objects that were written out from the RFCs.
func (s *script) postHex(objects ...string) { s.sendHex(pcep.TypePCReq, objects...) }

func (s *script) sendHex(typ pcep.MessageType, objects ...string) {
	body := must(hex.DecodeString(strings.ReplaceAll(strings.Join(objects, ""), " ", "")))
	length := len(body) + pcep.HeaderLength
	if err := s.SendRaw(append([]byte{0x20, byte(typ), byte(length >> 8), byte(length)}, body...)); err != nil {
		s.b.t.Fatal(err)
	}
	synctest.Wait()
}

// fromAToD returns the RP and END-POINTS objects of an SR-MPLS request in threeWays.
func fromAToD(id int) string {
	return fmt.Sprintf("02120014 00000000 %08x 001c0004 00000001 0412000c c0000201 c0000204", id)
}

// outcome is the next answer: a path, "no path", or an error's code.
func (s *script) outcome() string {
	s.b.t.Helper()
	synctest.Wait()
	if len(s.received) == 0 {
		return "nothing"
	}
	switch m := (<-s.received).(type) {
	case *pcep.PCErr:
		return m.Errors[0].Code.String()
	case *pcep.PCUpd:
		return s.b.names(m.Updates[0].ERO)
	case *pcep.PCRep:
		if m.Replies[0].NoPath != nil {
			return "no path"
		}
		return s.b.names(m.Replies[0].Paths[0].ERO)
	default:
		return m.MessageType().String()
	}
}

func TestObjectsOfARequest(t *testing.T) {
	const lspa = "0014 00000000 00000000 00000000 0707"
	for _, tt := range []struct {
		name, objects, want string
		warnings            int
	}{
		{"XRO: a node", "11120010 00000000 0108c000 02022001", "a c d", 0},
		{"XRO: a node, without P", "11100010 00000000 0108c000 02022001", "a c d", 0},
		{"XRO: a node by IPv6", "1112001c 00000000 02142001 0db80000 00000000 00000000 00028001", "a c d", 0},
		{"XRO: a node by its interface", "11120010 00000000 01080a02 00012001", "a c d", 0},
		{"XRO: a node by an unnumbered interface", "11120014 00000000 040c0001 c0000202 00000005", "a c d", 0},
		{"XRO: nodes by prefix", "11120010 00000000 0108c000 02021f01", "a e d", 0},
		{"XRO: the far end of a link", "11120010 00000000 01080a02 00022000", "a c d", 0},
		{"XRO: interfaces by prefix", "11120010 00000000 01080a01 00001000", "a e d", 0},
		{"XRO: a loopback interface", "11120010 00000000 0108c000 02022000", "a c d", 0},
		{"XRO: an SRLG", "11120010 00000000 22080000 00070002", "a e d", 0},
		{"XRO: the SRLGs of an interface", "11120010 00000000 01080a02 00012002", "a e d", 0},
		{"XRO: an address elsewhere", "11120010 00000000 0108c633 64012001", "a b d", 0},
		{"XRO: the tail", "11120010 00000000 0108c000 02042001", "no path", 0},
		{"XRO: a desired node", "11120010 00000000 8108c000 02022001", "a c d", 0},
		{"XRO: the tail and a node, desired", "11120018 00000000 8108c000 02042001 8108c000 02022001", "a c d", 0},
		{"XRO: an AS", "1112000c 00000000 20040001", "4/4", 0},
		{"XRO: an AS, without P", "1110000c 00000000 20040001", "a b d", 1},
		{"XRO: a desired AS", "1112000c 00000000 a0040001", "a b d", 1},
		{"XRO: an unnumbered interface", "11120014 00000000 040c0000 c0000202 00000005", "4/4", 0},
		{"XRO: a path key", "11120010 00000000 40080001 c0000202", "4/4", 0},
		{"XRO: an unknown attribute", "11120010 00000000 0108c000 02022009", "4/4", 0},
		{"XRO: too long", "1112 2010 00000000" + strings.Repeat("22080000 00070002", 1025), "4/4", 0},
		{"XRO: the first counts", "11120010 00000000 0108c000 02022001 11120010 00000000 0108c000 02032001", "a c d", 0},

		{"IRO: a subnet", "0a12000c 01080a03 00001e00", "a c d", 0},
		{"IRO: any link of a prefix", "0a12000c 01080a02 00000f00 11120010 00000000 0108c000 02022001", "a c d", 0},
		{"IRO: an address elsewhere", "0a12000c 0108c633 64012000", "no path", 0},
		{"IRO: an address elsewhere, without P", "0a10000c 0108c633 64012000", "a b d", 1},
		{"IRO: an AS", "0a120008 20040001", "4/4", 0},
		{"IRO: an AS, without P", "0a100008 20040001", "a b d", 1},
		{"IRO: a four-byte AS", "0a12000c 05080000 00010000", "4/4", 0},
		{"IRO: an EXRS", "0a120010 210c0000 0108c000 02022001", "10/11", 0},
		{"IRO: the first counts", "0a12000c 0108c000 02032000 0a12000c 0108c000 02092000", "a c d", 0},

		{"protection mandatory", "0912" + lspa + "0300", "no path", 0},
		{"protection mandatory, without P", "0910" + lspa + "0300", "a b d", 1},
		{"protection preferred", "0912" + lspa + "0100", "a b d", 1},
		{"unprotected mandatory", "0912" + lspa + "0200", "a b d", 0},
		{"an unknown metric, without P", "0610000c 00000063 00000000", "a b d", 1},
		{"an unknown object, without P", "c8100008 00000000", "a b d", 1},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, threeWays, func(t *testing.T, b *bench) {
				a := b.plain()
				a.postHex(fromAToD(1), tt.objects)
				equal(t, "answer", a.outcome(), tt.want)
				equal(t, "warnings", b.count("warning"), tt.warnings)
			})
		})
	}
}

func TestTheFirstBandwidthCounts(t *testing.T) {
	run(t, strings.Replace(threeWays, "srlg: [7]", "rate: 1Mbit", 1), func(t *testing.T, b *bench) {
		a := b.plain()
		a.postHex(fromAToD(1), "05120008 4b000000 05120008 3f800000")
		equal(t, "path", a.outcome(), "a c d")
	})
}

func excludeNode(address netip.Addr, desired bool) pcep.Exclusion {
	node := pcep.Resource{Kind: pcep.PrefixResource, Prefix: netip.PrefixFrom(address, address.BitLen())}
	return pcep.Exclusion{Resource: node, Attribute: pcep.ExcludeNode, Desired: desired}
}

func TestNoPathRepeatsTheMandatoryExclusions(t *testing.T) {
	run(t, threeWays, func(t *testing.T, b *bench) {
		r := b.request(te.Constraints{})
		r.XRO = &pcep.XRO{Exclusions: []pcep.Exclusion{
			excludeNode(b.node("d").RouterID, false), excludeNode(b.node("b").RouterID, true),
		}}
		equal(t, "XRO", b.plain().ask(r).XRO.Exclusions, r.XRO.Exclusions[:1])
	})
}

func TestAFailedLSPDoesNotCompeteWithItself(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		wide := te.Constraints{Bandwidth: 10_000_000}
		lsp := b.own(1, "own", "a b d", wide)
		a, r := b.connect("a", capable(), lsp), b.request(wide)
		r.RRO = pcep.RecordedRoute(te.SRMPLS, must(lsp.ERO.Segments()))
		r.XRO = &pcep.XRO{Exclusions: []pcep.Exclusion{excludeNode(b.node("c").RouterID, false)}}
		a.post(r)
		r.XRO.Fail = true
		a.post(r)
		equal(t, "without and with F", []string{a.outcome(), a.outcome()}, []string{"no path", "a b d"})
	})
}

// IOS XR announces SR in the early form, and gives a bandwidth of -1 in an optional object.
func TestRequestOfIOSXR(t *testing.T) {
	run(t, threeWays, func(t *testing.T, b *bench) {
		a := must(b.dial(b.node("a").RouterID, pcep.Config{Open: pcep.Open{EarlySR: true, MSD: 8}}))
		a.postHex(fromAToD(9), "05100008 bf800000 0610000c 00000202 00000000")
		path := a.reply().Paths[0]
		equal(t, "path", b.names(path.ERO)+" "+values(path.Metrics), "a b d 2=20")
	})
}

func TestThePFlagHasNoSayForADelegatedLSP(t *testing.T) {
	xro := func(e pcep.Exclusion, p bool) pcep.Attributes {
		return pcep.Attributes{XRO: &pcep.XRO{Exclusions: []pcep.Exclusion{e}, Mandatory: p}}
	}
	for _, p := range []bool{false, true} {
		for _, tt := range []struct {
			attributes pcep.Attributes
			want       string
		}{
			{xro(excludeNode(netip.MustParseAddr("192.0.2.2"), false), p), "a c d"},
			{xro(pcep.Exclusion{Resource: pcep.Resource{Kind: pcep.ASResource, AS: 1}}, p), "4/4"},
			{pcep.Attributes{Metrics: []pcep.Metric{{Type: 99, Mandatory: p}}}, "a b d"},
			{pcep.Attributes{Metrics: []pcep.Metric{{Type: te.Delay, Mandatory: p}}}, "5/8"},
		} {
			run(t, threeWays+"pce: {policy: {denied: [delay]}}", func(t *testing.T, b *bench) {
				lsp := b.own(1, "own", "", te.Constraints{})
				lsp.Attributes = tt.attributes
				equal(t, fmt.Sprint("answer with P ", p), b.connect("a", capable(), lsp).outcome(), tt.want)
			})
		}
	}
}

func TestSIDDepthIsMinimized(t *testing.T) {
	optimizeTE := pcep.Metric{Type: te.TE}
	for _, tt := range []struct {
		metrics []pcep.Metric
		want    string
	}{
		{[]pcep.Metric{{Type: pcep.SIDDepth, Mandatory: true}, optimizeTE}, "a b d in 1"},
		{[]pcep.Metric{{Type: pcep.SIDDepth, Bound: true, Value: 4}}, "a b d in 1"},
		{[]pcep.Metric{optimizeTE, {Type: pcep.SIDDepth, Computed: true}}, "a c d in 2"},
		{nil, "a b d in 2"},
	} {
		run(t, diamond, func(t *testing.T, b *bench) {
			r := b.request(te.Constraints{})
			r.Metrics = tt.metrics
			ero := b.plain().ask(r).Paths[0].ERO
			equal(t, "route", fmt.Sprint(b.names(ero), " in ", len(must(ero.Segments()))), tt.want)
		})
	}
}

func TestANodeSIDNeedsEveryPathBehindIt(t *testing.T) {
	const square = `
ecmp: true
nodes: {a, b, c, d}
links: [{ends: [a, b], delay: 1ms}, {ends: [b, d]}, {ends: [a, c], delay: 9ms}, {ends: [c, d]}]
`
	run(t, square, func(t *testing.T, b *bench) {
		open := capable()
		open.MSD, open.SRv6MSD = 1, 1
		a := b.connect("a", open, b.own(1, "own", "", te.Constraints{}))
		toD := []te.Segment{b.node("d").Segment(te.SRMPLS)}
		equal(t, "update", must(a.update().ERO.Segments()), toD)

		r := b.request(te.Constraints{})
		r.Metrics = []pcep.Metric{{Type: te.Delay, Bound: true, Computed: true, Value: 9000}}
		path := a.ask(r).Paths[0]
		equal(t, "segments", must(path.ERO.Segments()), toD)
		equal(t, "the slower path's delay", path.Metrics[0], pcep.Metric{Type: te.Delay, Computed: true, Value: 9000})
		r.Dataplane = te.SRv6
		equal(t, "SRv6", must(a.ask(r).Paths[0].ERO.Segments())[0].SID, b.node("d").Decap())

		r.Metrics[0].Value = 8999
		a.post(r)
		r.Metrics, r.XRO = nil, &pcep.XRO{Exclusions: []pcep.Exclusion{excludeNode(b.node("c").RouterID, false)}}
		a.post(r)
		equal(t, "if one path will not do", []string{a.outcome(), a.outcome()}, []string{"no path", "no path"})
	})
}

func TestRepliesAreWrittenAsTheKeysAsk(t *testing.T) {
	const chain = `
nodes: {a: {srgb: [20000, 20999]}, b: , c: , d: {sid: 16004}}
links: [{ends: [a, b]}, {ends: [b, c]}, {ends: [c, d]}]
`
	for keys, want := range map[string]string{
		"nai: none":       "20004 0 false",
		"sid-form: index": "0 4 true",
		"nai: only":       "20004 0 true", // the peer does not resolve an NAI
	} {
		run(t, chain+"pce: {"+keys+"}", func(t *testing.T, b *bench) {
			open := capable()
			open.MSD = 1
			s := must(b.connect("a", open).ask(b.request(te.Constraints{})).Paths[0].ERO.Segments())[0]
			equal(t, keys, fmt.Sprint(s.Label, s.Index, s.Node.IsValid()), want)
		})
	}
}

func TestAReplyHasNoPriority(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		r := b.request(te.Constraints{})
		r.Priority = 5
		equal(t, "priority", b.plain().ask(r).Priority, 0)
	})
}

func TestARequestNeedsItsSetupType(t *testing.T) {
	for keys, announced := range map[string]te.Dataplane{"": te.MPLSTE, "open: {setup-types: [mpls-te]}": te.SRMPLS} {
		run(t, diamond+"pce: {"+keys+"}", func(t *testing.T, b *bench) {
			open := pcep.Open{Dataplanes: []te.Dataplane{te.MPLSTE, announced}}
			a := must(b.dial(b.node("a").RouterID, pcep.Config{Open: open}))
			a.post(b.request(te.Constraints{}))
			a.refusedWith(pcep.ErrUnsupportedSetupType)
			equal(t, "the end of the session", a.Wait().Cause, pcep.ClosedByPeer)
		})
	}
}

func TestARefusedRequestCancelsItsSet(t *testing.T) {
	const svec = "0b120010 00000001 00000001 00000002"
	const unknownMetric, unknownObject = "0612000c 00000063 00000000", "c8120008 00000000"
	for name, tt := range map[string]struct {
		messages []string
		want     string
	}{
		"by the PCE":            {[]string{svec + fromAToD(1) + fromAToD(2) + unknownMetric}, "4/4"},
		"by the codec":          {[]string{svec + fromAToD(1) + fromAToD(2) + unknownObject}, "3/1"},
		"in a second message":   {[]string{svec + fromAToD(1), fromAToD(2) + unknownObject}, "3/1"},
		"before the other came": {[]string{svec + fromAToD(2) + unknownObject}, "3/1"},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, threeWays, func(t *testing.T, b *bench) {
				a := b.plain()
				for _, m := range tt.messages {
					a.postHex(m)
				}
				equal(t, "refusal", a.outcome(), tt.want)
				missing := a.refusedWith(pcep.ErrMissingRequest).Missing
				equal(t, "missing", missing[len(missing)-1], 2)
				time.Sleep(2 * syncTimer)
				a.quiet()
			})
		})
	}
}

func TestSVECKeepsSRLGsApart(t *testing.T) {
	for flags, want := range map[string]string{"00000001": "a c d", "00000004": "a e d"} {
		run(t, threeWays, func(t *testing.T, b *bench) {
			a := b.plain()
			a.postHex("0b120010", flags, "00000001 00000002", fromAToD(1), fromAToD(2))
			equal(t, "paths", map[string]bool{a.outcome(): true, a.outcome(): true}, map[string]bool{"a b d": true, want: true})
		})
	}
}

func TestFragmentsMakeOneRequest(t *testing.T) {
	const more, last = "0212000c 00003000 00000001", "0212000c 00001000 00000001"
	const leafB, leafC = "04320010 00000001 c0000201 c0000202", "04320010 00000001 c0000201 c0000203"
	run(t, threeWays, func(t *testing.T, b *bench) {
		a := b.plain()
		a.postHex(more, leafB)
		a.quiet()
		a.postHex(last, leafC)
		equal(t, "leaves", len(a.reply().Paths), 2)

		for want, fail := range map[string]func(){
			"18/1": func() { time.Sleep(fragmentTimer) },
			"3/1":  func() { a.postHex(more, leafC, "c8120008 00000000") },
		} {
			a.postHex(more, leafB)
			fail()
			a.postHex(last, leafC)
			equal(t, "answers", []string{a.outcome(), a.outcome()}, []string{want, "nothing"})
		}
		const unknown = "c8120008 00000000"
		a.postHex(more, leafB, unknown)
		a.postHex(last, leafC)
		equal(t, "answers after a refused first fragment", []string{a.outcome(), a.outcome()}, []string{"3/1", "nothing"})
		a.postHex(more, leafB)
		a.postHex(last, leafC, unknown)
		a.postHex(last, leafC)
		equal(t, "answers after a refused last fragment", []string{a.outcome(), a.outcome()}, []string{"3/1", "a c"})

		for range maxFragments + 5 {
			a.postHex(more, leafB)
		}
		a.postHex(last, leafC)
		equal(t, "answers to too many", []string{a.outcome(), a.outcome()}, []string{"18/1", "nothing"})
	})
}

func TestATreeGoesByTheTEMetric(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		leaves := pcep.Leaves{Type: pcep.NewLeaves, Source: b.node("a").RouterID, Destinations: []netip.Addr{b.node("d").RouterID}}
		r := pcep.Request{RP: pcep.RP{ID: 1, P2MP: true}, Leaves: []pcep.Leaves{leaves}}
		equal(t, "path", b.names(b.plain().ask(r).Paths[0].ERO), "a c d")
	})
}
