package pce

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/system/transport"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func TestSecondSessionIsRefused(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		_, err := b.dial(b.node("a").RouterID, pcep.Config{Open: capable()})
		end, _ := errors.AsType[*pcep.End](err)
		equal(t, "error", end.Code, pcep.ErrSecondSession)
		b.saw("session refusal", "{up }", "{9 1 the peer has a session already}")
		equal(t, "the first session's answer", b.names(a.ask(b.request(te.Constraints{})).Paths[0].ERO), "a b d")
	})
}

func TestConnectionsOfOnePeerAreLimited(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		for range maxConnectionsPerPeer + 1 {
			defer must(b.listener.dial(netip.MustParseAddr("192.0.2.9"))).Close()
		}
		equal(t, "refusals", b.count("refusal"), 1)
		b.connect("a", capable())
		b.saw("session", "{up }")
	})
}

func TestStrangerIsServed(t *testing.T) {
	run(t, diamond+gold, func(t *testing.T, b *bench) {
		s := must(b.dial(netip.MustParseAddr("192.0.2.9"), pcep.Config{Open: capable()}))
		s.report(pcep.Report{})
		s.quiet()
		lsp := b.own(1, "theirs", "", te.Constraints{})
		s.report(lsp)
		equal(t, "path", b.names(s.follow(lsp).ERO), "a b d")
		equal(t, "peer", b.Status().LSPs[0].Peer, "192.0.2.9")
	})
}

func TestBadReports(t *testing.T) {
	for _, tt := range []struct {
		name   string
		open   func(*pcep.Open)
		change func(*pcep.Report)
		code   pcep.ErrorCode
		ends   bool
	}{
		{"a stateless peer", func(o *pcep.Open) { o.Update, o.Initiate = false, false }, func(*pcep.Report) {}, pcep.ErrReportNotAdvertised, true},
		{"delegation without updates", func(o *pcep.Open) { o.Update = false }, func(*pcep.Report) {}, pcep.ErrNotDelegated, false},
		{"SRv6 that was not announced", func(o *pcep.Open) { o.Dataplanes = o.Dataplanes[:2] }, func(r *pcep.Report) { r.Dataplane = te.SRv6 }, pcep.ErrSRv6NotAdvertised, false},
		{"SR that was not announced", func(o *pcep.Open) { o.Dataplanes = o.Dataplanes[:1] }, func(*pcep.Report) {}, pcep.ErrUnsupportedSetupType, false},
		{"a reserved binding label", func(*pcep.Open) {}, func(r *pcep.Report) { r.LSP.Bindings = []pcep.Binding{{SID: te.SID{Label: 3}}} }, pcep.ErrBadLabel, false},
		{"a binding of two types", func(*pcep.Open) {}, func(r *pcep.Report) {
			r.LSP.Bindings = []pcep.Binding{{SID: te.SID{Label: 4321}}, {SID: te.SID{Label: 4321}, Type: pcep.BindingLabelStackEntry}}
		}, pcep.ErrInconsistentBindings, false},
		{"PLSP-ID 0 in synchronization", func(*pcep.Open) {}, func(r *pcep.Report) { r.LSP.ID, r.LSP.Sync = 0, true }, pcep.ErrCannotProcessReport, true},
		{"a speaker's identity", func(*pcep.Open) {}, func(r *pcep.Report) { r.LSP.Unknown = []pcep.TLV{{Type: 24, Value: []byte("pce")}} }, pcep.NewErrorCode(23, 2), false},
		{"a METRIC and a PRECISION METRIC", func(*pcep.Open) {}, func(r *pcep.Report) {
			r.Attributes = pcep.NewAttributes(te.Constraints{Optimize: te.Delay, Precision: precision(time.Second)})
		}, pcep.NewErrorCode(19, 230), false},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, diamond, func(t *testing.T, b *bench) {
				open, r := capable(), b.own(1, "lsp", "a b d", te.Constraints{})
				tt.open(&open)
				tt.change(&r)
				a := must(b.dial(b.node("a").RouterID, pcep.Config{Open: open}))
				a.report(r)
				a.refusedWith(tt.code)
				equal(t, "the session ended", len(b.Status().Sessions) == 0, tt.ends)
			})
		})
	}
}

func TestDelegationOfAnInitiatedLSPCannotBeRevoked(t *testing.T) {
	run(t, diamond+gold, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		lsp := a.create()
		lsp.LSP.Delegate = false
		a.report(lsp)
		a.refusedWith(pcep.ErrCannotRevoke)
		contains(t, b.Reoptimize(t.Context(), "gold"), "has not delegated")
	})
}

func TestBadPeersLeaveOthersAlone(t *testing.T) {
	run(t, diamond+gold, func(t *testing.T, b *bench) {
		a, garbled, greedy := b.connect("a", capable()), b.connect("b", capable()), b.connect("c", capable())
		lsp := a.create()
		equal(t, "sending", garbled.SendRaw([]byte("GET / HTTP/1.1\r\n\r\n")), nil)
		huge := b.own(0, strings.Repeat("n", 60000), "", te.Constraints{})
		huge.LSP.Delegate = false
		for huge.LSP.ID++; len(greedy.received) == 0; huge.LSP.ID++ {
			greedy.report(huge)
		}
		equal(t, "notification", next[*pcep.PCNtf](greedy).Notifications[0].Kind, pcep.ResourceLimitEntered)
		a.measure(lsp, delay(time.Millisecond, false))
		status := b.Status()
		equal(t, "sessions, LSPs and reports", []int{len(status.Sessions), len(status.LSPs), b.count("delay")}, []int{1, 1, 1})
	})
}

func TestSendRaw(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		equal(t, "sending", b.SendRaw(b.node("a"), []byte{0x20, 6, 0, 12, 13, 0x10, 0, 8, 0, 0, 2, 0}), nil)
		a.refusedWith(pcep.ErrCapabilityNotSupported)
		equal(t, "without a session", errors.Is(b.SendRaw(b.node("b"), nil), ErrNoSession), true)
	})
}

// FRR 8.4.4 takes four labels, knows no measurement, and drops a message with an object that it does not know.
func TestPeerLikeFRR(t *testing.T) {
	run(t, `
nodes: {a: , n1: , n2: , n3: , n4: , d: }
links: [{ends: [a, n1]}, {ends: [n1, n2]}, {ends: [n2, n3]}, {ends: [n3, n4]}, {ends: [n4, d]}]
pce: {overwhelm: {reports-per-second: 1}}
lsps:
  - {name: long, from: a, to: d, via: [n2], bounds: {utilization: 50%}, measure: {delay: {}}}
  - {name: six, from: a, to: d, dataplane: srv6}`, func(t *testing.T, b *bench) {
		frr := b.connect("a", pcep.Open{Update: true, Initiate: true, Dataplanes: []te.Dataplane{te.SRMPLS}, MSD: 4})
		n := frr.initiation()
		equal(t, "segments", must(n.ERO.Segments()), []te.Segment{b.node("d").Segment(te.SRMPLS)})
		equal(t, "attributes", n.Attributes, pcep.Attributes{})
		b.saw("no-path", "six {a does not support srv6}")

		own := b.own(7, "policy", "", te.Constraints{})
		own.LSP.Create, own.LSP.State, own.ERO = true, pcep.LSPGoingUp, n.ERO
		frr.report(own)
		own.LSP.Delegate = false
		frr.report(own)
		other := b.connect("d", capable())
		for range 2 {
			other.measure(b.own(1, "flood", "a n1", te.Constraints{}), delay(0, false))
		}
		equal(t, "overwhelmed", b.Status().Overwhelmed, true)
		frr.quiet()
	})
}

func TestTLS(t *testing.T) {
	run(t, diamond+"pce: {tls: true}", func(t *testing.T, b *bench) {
		for _, credentials := range []*topologies.TLS{{Untrusted: true}, nil, {}} {
			_, err := b.dial(b.node("a").RouterID, pcep.Config{Open: capable(), TLS: must(transport.ClientTLS(credentials, "a", nil))})
			equal(t, "accepted", err == nil, credentials != nil && !credentials.Untrusted)
			time.Sleep(10 * time.Second)
		}
		equal(t, "session events", b.count("session"), 3)
		b.mu.Lock()
		defer b.mu.Unlock()
		for _, want := range []string{"unknown authority", "does not use TLS", `"up"`} {
			if !slices.ContainsFunc(b.events, func(e events.Event) bool { return strings.Contains(e.String(), want) }) {
				t.Errorf("none of %v says %s", b.events, want)
			}
		}
	})
}

func TestMD5(t *testing.T) {
	t.Parallel()
	seen := make(chan events.Event, 16)
	server := must(New(Config{
		Topology: must(topologies.Parse("test.yaml", []byte(diamond+"pce: {md5: secret}"))),
		Events:   func(e events.Event) { seen <- e },
	}))
	l := must(transport.Listen(t.Context(), "127.0.0.1:0", "secret"))
	ctx, stop := context.WithCancel(t.Context())
	served := start(func() error { return server.Serve(ctx, l) })
	address := netip.MustParseAddrPort(l.Addr().String())
	session := must(pcep.Establish(ctx, must(transport.Dial(ctx, netip.Addr{}, address, "secret")), pcep.Config{}))
	equal(t, "event", (<-seen).Body, events.Body(events.Session{State: events.SessionUp}))
	dialed := start(func() error {
		_, err := transport.Dial(ctx, netip.Addr{}, address, "guess")
		return err
	})
	// The counters are the whole host's, so other tests can add events.
	for e := range seen {
		if strings.Contains(e.String(), "signs with another key") {
			break
		}
	}
	session.Drop()
	stop()
	equal(t, "the wrong key connects", dialed() == nil, false)
	equal(t, "Serve", served(), nil)
}

func TestConnectionsAreLimited(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		var last net.Conn
		for i := range maxConnections - 1 {
			last = must(b.listener.dial(netip.AddrFrom4([4]byte{198, 18, byte(i >> 8), byte(i)})))
			defer last.Close()
		}
		b.saw("refusal")
		_, err := b.dial(b.node("b").RouterID, pcep.Config{Open: capable()})
		contains(t, err, "connection lost")
		b.saw("refusal", "{0 0 too many connections: the limit is 4096, and 8 from one peer}")
		equal(t, "an earlier session's answer", b.names(a.ask(b.request(te.Constraints{})).Paths[0].ERO), "a b d")

		_ = last.Close()
		time.Sleep(time.Second)
		b.connect("b", capable())
		equal(t, "sessions once there is room", len(b.Status().Sessions), 2)
	})
}

func TestRestartedPeerDoesNotWaitForItsOldSession(t *testing.T) {
	run(t, diamond, func(_ *testing.T, b *bench) {
		old := must(b.listener.dial(b.node("a").RouterID))
		must(old.Write(must(b.codec.Append(must(b.codec.Append(nil, new(capable()))), &pcep.Keepalive{}))))
		must(io.ReadFull(old, make([]byte, len(must(b.codec.Append(nil, &b.open)))+pcep.HeaderLength)))
		go func() { // as the kernel of a host that no longer knows the connection
			_, _ = old.Read(make([]byte, 1))
			_ = old.Close()
		}()
		b.saw("session", "{up }")
		b.connect("a", capable())
		b.saw("session refusal", "{down connection lost}", "{up }")
	})
}

func TestSetupTypeAndNotIdentifiersDecidesTheDataplane(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		lsp := b.own(1, "six", "", te.Constraints{})
		lsp.Dataplane = te.SRv6
		u := b.connect("a", capable(), lsp).update()
		equal(t, "setup type and route", []te.Dataplane{u.Dataplane, u.ERO.Dataplane()}, []te.Dataplane{te.SRv6, te.SRv6})
	})
}
