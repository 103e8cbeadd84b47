package pcep

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/te"
)

func TestStateMachine(t *testing.T) {
	const s, up = time.Second, "Open, Keepalive"
	open, alive, bye, unknown := &usualOpen, &Keepalive{}, &Close{CloseNoReason}, &Frame{Type: 99}
	usual, silent := Config{Role: PCE, Open: usualOpen}, Config{Role: PCE}
	sr := Config{Role: PCE, Open: Open{Dataplanes: []te.Dataplane{te.SRMPLS}}}
	picky, secure := Config{MinKeepalive: 40 * s}, Config{Role: PCE, TLS: &tls.Config{}}
	offer := &PCErr{Errors: []Error{{Code: ErrNegotiable}}, Open: &Open{Keepalive: 5 * s, DeadTimer: 20 * s}}
	zeroMSD := wire(TypeOpen, "0110001c 20000000 00220010 00000001 01000000 001a0004 00000000")
	mplsMSD := wire(TypeOpen, "01100020 20000000 00220012 00000001 03000000 001b0006 00000000 010a0000")
	srv6 := Open{Dataplanes: []te.Dataplane{te.SRv6}}
	notification := &PCNtf{[]Notification{{Type: 77, Value: 1}}}
	for _, tt := range []struct {
		name     string
		config   Config
		script   []any
		sent     string
		cause    Cause
		received int
	}{
		{"OpenWait", usual, nil, "Open, PCErr 1/2 at 1m0s", Refused, 0},
		{"KeepWait", usual, []any{10 * s, open}, "Open, Keepalive at 10s, PCErr 1/7 at 1m10s", Refused, 0},
		{"a Keepalive first", usual, []any{alive}, "Open, PCErr 1/1", Refused, 0},
		{"a report before the session is up", usual, []any{open, routerReport}, up + ", PCErr 1/1", Refused, 0},
		{"another protocol", usual, []any{[]byte("GET / HTTP/1.1\r\n")}, "Open, PCErr 1/1", Refused, 0},
		{"the owner refuses", Config{Accept: func(*Open) ErrorCode { return ErrSecondSession }}, []any{open}, "Open, PCErr 9/1", Refused, 0},
		{"the peer refuses", usual, []any{open, NewError(ErrUnacceptable)}, up, RefusedByPeer, 0},
		{"no common path setup type", sr, []any{&Open{Dataplanes: []te.Dataplane{te.SRv6}}}, "Open, PCErr 21/2", Refused, 0},
		{"SR without its sub-TLV", sr, []any{wire(TypeOpen, "01100014 20000000 00220005 00000001 01000000")}, "Open, PCErr 10/12", Refused, 0},
		{"a PCC with MSD 0", sr, []any{zeroMSD}, "Open, PCErr 10/21", Refused, 0},
		{"a PCE with MSD 0", Config{Open: sr.Open}, []any{zeroMSD, alive, bye}, up, ClosedByPeer, 0},
		{"a PCC with an MSD-Type that is not SRv6's", Config{Role: PCE, Open: srv6}, []any{mplsMSD}, "Open, PCErr 1/1", Refused, 0},
		{"a PCE's MSD-Types are ignored", Config{Open: srv6}, []any{mplsMSD, alive, bye}, up, ClosedByPeer, 0},
		{"our offer is taken", picky, []any{open, alive, &Open{Keepalive: 40 * s}, bye}, "Open, PCErr 1/4, Keepalive", ClosedByPeer, 0},
		{"our offer is ignored", picky, []any{open, open}, "Open, PCErr 1/4, PCErr 1/5", Refused, 0},
		{"the peer's offer is taken", usual, []any{open, offer, alive, 6 * s, bye}, up + ", Open, Keepalive at 5s", ClosedByPeer, 0},
		{"but only once", usual, []any{open, offer, offer}, up + ", Open, PCErr 1/6", Refused, 0},
		{"Keepalives, then the DeadTimer", usual, []any{&Open{Keepalive: s, DeadTimer: 70 * s}, alive},
			up + ", Keepalive at 30s, Keepalive at 1m0s, Close 2 at 1m10s", DeadTimerExpired, 0},
		{"any message restarts the DeadTimer", silent, []any{open, alive, 100 * s, routerReport}, up + ", Close 2 at 3m40s", DeadTimerExpired, 1},
		{"part of one does not", silent, []any{open, alive, 100 * s, routerReport[:9]}, up + ", Close 2 at 2m0s", DeadTimerExpired, 0},
		{"Keepalive 0 voids the DeadTimer", silent, []any{&Open{DeadTimer: s}, alive, 365 * day, bye}, up, ClosedByPeer, 0},
		{"messages split and joined", usual, []any{open, alive, routerReport[:2], routerReport[2:50], slices.Concat(routerReport[50:], routerReport), bye}, up, ClosedByPeer, 2},
		{"a message longer than the buffer", usual, []any{open, alive, &PCRpt{make([]Report, 5000)}, bye}, up, ClosedByPeer, 1},
		{"a missing object", usual, []any{open, alive, wire(TypePCRpt, hexERO), routerReport, bye}, up + ", PCErr 6/8", ClosedByPeer, 1},
		{"a malformed object", usual, []any{open, alive, wire(TypePCRpt, "20100000")}, up + ", PCErr 10/11, Close 3", ProtocolError, 0},
		{"a malformed header", usual, []any{open, alive, unhex("20020000")}, up + ", PCErr 10/11, Close 3", ProtocolError, 0},
		{"five unknown messages in a minute", usual, []any{open, alive, unknown, unknown, unknown, unknown, unknown},
			up + ", PCErr 2/0, PCErr 2/0, PCErr 2/0, PCErr 2/0, PCErr 2/0, Close 5", ProtocolError, 0},
		{"five in more than a minute", silent, []any{open, alive, unknown, unknown, unknown, unknown, 61 * s, unknown, bye},
			up + ", PCErr 2/0, PCErr 2/0, PCErr 2/0, PCErr 2/0, PCErr 2/0 at 1m1s", ClosedByPeer, 0},
		{"five requests numbered 0", usual, []any{open, alive, &PCReq{Requests: make([]Request, 6)}},
			up + ", PCErr 8/0, PCErr 8/0, PCErr 8/0, PCErr 8/0, PCErr 8/0, Close 4", ProtocolError, 0},
		{"notifications are not unknown", usual, []any{open, alive, notification, notification, notification, notification, notification, bye}, up, ClosedByPeer, 5},
		{"a second Open", usual, []any{open, alive, open, bye}, up + ", PCErr 9/1", ClosedByPeer, 0},
		{"StartTLS to a plain speaker", usual, []any{&StartTLS{}}, "Open, PCErr 25/4", Refused, 0},
		{"StartTLS too late", usual, []any{open, alive, &StartTLS{}}, up + ", PCErr 25/1", ProtocolError, 0},
		{"StartTLSWait", secure, nil, "PCErr 25/5 at 1m0s", Refused, 0},
		{"an Open instead of StartTLS", secure, []any{open}, "PCErr 1/1", Refused, 0},
		{"a Keepalive instead of StartTLS", secure, []any{alive}, "PCErr 25/2", Refused, 0},
		{"no handshake after StartTLS", secure, []any{&StartTLS{}}, "StartTLS", TLSFailed, 0},
		{"StartTLS is refused", Config{TLS: &tls.Config{}}, []any{NewError(ErrTLSRequired)}, "StartTLS", RefusedByPeer, 0},
	} {
		t.Run(tt.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				sent, o := converse(t, tt.config, tt.script...)
				if sent != tt.sent || o.end.Cause != tt.cause || len(o.received) != tt.received {
					t.Errorf("sent %q, received %d, ended with %q;\nwant %q, %d, %q", sent, len(o.received), o.end, tt.sent, tt.received, tt.cause)
				}
			})
		})
	}
}

func TestAPeerThatDoesNotRead(t *testing.T) {
	for name, tt := range map[string]struct {
		act   func(*Session)
		cause Cause
		after time.Duration
	}{
		"is dropped when the queue is full": {func(s *Session) {
			for err := error(nil); err == nil; {
				err = s.SendRaw(routerReport)
			}
		}, PeerNotReading, 0},
		"cannot hold up a Close": {func(s *Session) { s.Close(CloseNoReason) }, ClosedLocally, linger},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				near, far := net.Pipe()
				go func() { _, _ = far.Write(unhex("2001000c 01100008 20000000 20020004")) }()
				start := time.Now()
				if o := own(t, near, Config{queueLimit: 1000}, tt.act); o.end.Cause != tt.cause || time.Since(start) != tt.after {
					t.Errorf("%q after %v, want %q after %v", o.end, time.Since(start), tt.cause, tt.after)
				}
			})
		})
	}
}

func TestEstablishIsCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		go func() { _, _ = io.Copy(io.Discard, far) }()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := Establish(ctx, near, Config{}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v, want the context's error", err)
		}
	})
}

// pair runs a PCC and a PCE against each other over TCP.
func pair(t *testing.T, pcc, pce Config, pccUp, pceUp func(*Session)) (atPCC, atPCE outcome) {
	client, server := connect(t)
	pce.Role = PCE
	var done sync.WaitGroup
	done.Go(func() { atPCE = own(t, server, pce, pceUp) })
	atPCC = own(t, client, pcc, pccUp)
	done.Wait()
	return atPCC, atPCE
}

func TestAbortReachesABusyPeer(t *testing.T) {
	flood := func(s *Session) { _ = s.SendRaw(slices.Repeat(routerReport, 20_000)) }
	pcc, pce := pair(t, Config{}, Config{}, flood, func(s *Session) { s.Abort(NewError(NewErrorCode(19, 221))) })
	const want = "closed by the peer: PCErr 19/221 delay measurement capability was not advertised"
	if len(pcc.received) != 1 || pcc.end.Error() != want || pce.end.Cause != ClosedLocally {
		t.Errorf("the PCC got %d messages and %q, and the PCE %q", len(pcc.received), pcc.end, pce.end)
	}
}

func TestConcurrentSendersAreFlushed(t *testing.T) {
	var tapped int
	config := Config{Tap: func(sent bool, message []byte) {
		if sent && MessageType(message[1]) == TypePCRpt {
			tapped++
		}
	}}
	_, pce := pair(t, config, Config{}, func(s *Session) {
		var senders sync.WaitGroup
		for range 4 {
			senders.Go(func() {
				for range 500 {
					_ = s.Send(&PCRpt{[]Report{{LSP: delegated}}})
				}
			})
		}
		senders.Wait()
		s.Close(CloseNoReason)
		if _, ended := errors.AsType[*End](s.Send(&Keepalive{})); !ended {
			t.Error("Send after Close did not fail with the end")
		}
	}, nil)
	if len(pce.received) != 2000 || tapped != 2000 || pce.end.Cause != ClosedByPeer {
		t.Errorf("%d were tapped and %d arrived before %q, want 2000", tapped, len(pce.received), pce.end)
	}
}

func TestDrop(t *testing.T) {
	pccUp := make(chan struct{})
	pcc, _ := pair(t, Config{}, Config{}, func(*Session) { close(pccUp) }, func(s *Session) { <-pccUp; s.Drop() })
	if pcc.end.Cause != ConnectionLost {
		t.Errorf("the PCC ended with %q, want a lost connection", pcc.end)
	}
}

func FuzzSession(f *testing.F) {
	for _, v := range vectors() {
		f.Add(v.bytes, true)
		f.Add(v.bytes, false)
	}
	f.Fuzz(func(t *testing.T, data []byte, established bool) {
		synctest.Test(t, func(t *testing.T) {
			script := []any{data, time.Hour, slices.Repeat([]byte{0}, 2*maxLength)}
			if established {
				script = append([]any{&usualOpen, &Keepalive{}}, script...)
			}
			if _, o := converse(t, Config{}, script...); o.end == nil {
				t.Error("the session ended without a reason")
			}
		})
	})
}
