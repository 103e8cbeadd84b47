package replay

import (
	"bytes"
	"encoding/hex"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/pcep"
)

// Messages worked out from RFC 5440 and RFC 8231.
const (
	open      = "2001000c 01100008 201e7801"
	keepalive = "20020004"
	closing   = "2007000c 0f100008 00000001"
	refusal   = "2006000c 0d100008 00000301"
)

func request(id, to string) string {
	return "2003001c 0212000c 00000000" + id + "0412000c c0000201" + to
}
func noPath(id string) string { return "20040018 0212000c 00000000" + id + "03100008 00000000" }
func update(srp, lsp string) string {
	return "200b001c 2112000c 00000000" + srp + "20120008" + lsp + "07120004"
}

func report(srp, lsp, name string) string {
	return "200a0024 2112000c 00000000" + srp + "20120010" + lsp + "00110004" + hex.EncodeToString([]byte(name)) + "07120004"
}

func script(t *testing.T, lines ...string) *Session {
	t.Helper()
	s := new(Session)
	for _, line := range lines {
		m, err := ParseMessage(line)
		if err != nil {
			t.Fatal(err)
		}
		s.Messages = append(s.Messages, m)
	}
	return s
}

// converse has the live speaker follow a script to the letter, and then listen, unless it
// has sent a Close or broken off after one byte. It returns what else it heard.
func converse(t *testing.T, conn net.Conn, as Side, s *Session) (rest [][]byte) {
	defer conn.Close()
	for _, m := range s.Messages {
		if m.From == as {
			time.Sleep(m.Pause)
			if _, err := conn.Write(m.Data); err != nil || typeOf(m.Data) == pcep.TypeClose || bytes.Equal(m.Data, []byte{0x20}) {
				return nil
			}
		} else if got, _ := readMessage(conn); !bytes.Equal(got, m.Data) {
			t.Errorf("the live speaker got %x, want %x", got, m.Data)
		}
	}
	for {
		data, err := readMessage(conn)
		if err != nil {
			return rest
		}
		rest = append(rest, data)
	}
}

func play(t *testing.T, captured, live *Session, o Options) (result Result, out string, rest [][]byte) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		var speaker sync.WaitGroup
		speaker.Go(func() { rest = converse(t, far, o.As.other(), live) })
		var text strings.Builder
		o.Codec, o.Out, o.Timeout = pcep.NewCodec(pcep.DefaultCodePoints(), 0), &text, 5*time.Second
		var err error
		if result, err = Play(t.Context(), near, captured, o); err != nil {
			t.Error(err)
		}
		speaker.Wait()
		out = text.String()
	})
	return result, out, rest
}

func TestPlay(t *testing.T) {
	const one, two, seven, nine, b, c = "00000001", "00000002", "00000007", "00000009", "c0000202", "c0000203"
	for _, test := range []struct {
		name           string
		options        Options
		captured, live []string
		want           Result
		says           string
	}{
		{
			name: "request ids follow the live PCC's, in whatever order it asks", options: Options{As: PCE},
			captured: []string{"pcc:" + request(one, b), "pcc:" + request(two, c), "pce:" + noPath(one), "pce:" + noPath(two)},
			live:     []string{"pcc:" + request(seven, c), "pcc:" + request(nine, b), "pce:" + noPath(nine), "pce:" + noPath(seven)},
			want:     Result{Sent: 2, Same: 2},
		},
		{
			name: "PLSP-IDs follow the names", options: Options{As: PCE},
			captured: []string{"pcc:" + report(one, "00001001", "gold"), "pcc:" + report(one, "00002001", "iron"), "pce:" + update(two, "00001009")},
			live:     []string{"pcc:" + report(one, "00001001", "iron"), "pcc:" + report(one, "00002001", "gold"), "pce:" + update(two, "00002009")},
			want:     Result{Sent: 1, Same: 2},
		},
		{
			name:     "SRP ids follow the live PCE's",
			captured: []string{"pce:" + update(one, "00001009"), "pcc:" + report(one, "00001001", "gold")},
			live:     []string{"pce:" + update(seven, "00001009"), "pcc:" + report(seven, "00001001", "gold")},
			want:     Result{Sent: 1, Same: 1},
		},
		{
			name:     "an id that the live speaker should echo is not mapped",
			captured: []string{"pcc:" + request(one, b), "pce:" + noPath(one)},
			live:     []string{"pcc:" + request(one, b), "pce:" + noPath(two)},
			want:     Result{Sent: 1, Different: 1}, says: "+  RP (P): priority 0, request-id 2",
		},
		{
			name: "what is ignored may differ", options: Options{Ignore: []string{"Request-ID"}},
			captured: []string{"pce:" + noPath(one)}, live: []string{"pce:" + noPath(two)},
			want: Result{Same: 1},
		},
		{
			name: "addresses are swapped once, and a number with the same bytes stays",
			options: Options{Addresses: map[netip.Addr]netip.Addr{
				netip.MustParseAddr("192.0.2.1"): netip.MustParseAddr("192.0.2.2"), netip.MustParseAddr("192.0.2.2"): netip.MustParseAddr("192.0.2.1"),
			}},
			captured: []string{"pcc:" + request(b, b)},
			live:     []string{"pcc: 2003001c 0212000c 00000000 c0000202 0412000c c0000202 c0000201"},
			want:     Result{Sent: 1},
		},
		{
			name:     "an error in place of a reply",
			captured: []string{"pcc:" + request(one, b), "pce:" + noPath(one)},
			live:     []string{"pcc:" + request(one, b), "pce:" + keepalive, "pce:" + refusal},
			want:     Result{Sent: 1, Missing: 1, Extra: 1}, says: "EXTRA     PCErr",
		},
		{
			name:     "an answer may take as long as it did in the capture, and the timeout",
			captured: []string{"pce +2s:" + noPath(one)}, live: []string{"pce +6s:" + noPath(one)},
			want: Result{Same: 1},
		},
		{
			name:     "the live speaker leaves",
			captured: []string{"pce:" + noPath(one), "pcc:" + request(two, b)}, live: []string{"pce:" + closing},
			want: Result{Missing: 1, Extra: 1, Unsent: 1},
		},
		{name: "the live speaker breaks off", live: []string{"pce: 20"}, want: Result{Extra: 2}, says: "EXTRA     end of the connection"},
		{name: "a Close out of the blue is not awaited", captured: []string{"pce +2s:" + closing}},
		{
			name:     "a Close that follows at once is an answer",
			captured: []string{"pcc:" + request(one, b), "pce:" + closing}, live: []string{"pcc:" + request(one, b)},
			want: Result{Sent: 1, Missing: 1},
		},
		{
			name:     "malformed bytes go out as they are, and are shown when they come",
			captured: []string{"pcc: 20030008 02120003"}, live: []string{"pcc: 20030008 02120003", "pce: 48545450"},
			want: Result{Sent: 1, Extra: 2}, says: "48545450",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			own, other := test.options.As.String()+":", test.options.As.other().String()+":"
			captured := append([]string{own + open, other + open}, test.captured...)
			live := append([]string{own + open, other + strings.Replace(open, "7801", "7855", 1)}, test.live...) // another session id
			test.want.Sent++
			test.want.Same++
			got, out, _ := play(t, script(t, captured...), script(t, live...), test.options)
			if got != test.want || !strings.Contains(out, test.says) {
				t.Errorf("got %+v, want %+v and %q in:\n%s", got, test.want, test.says, out)
			}
		})
	}
}

func TestACaptureWithoutItsHandshakeGetsOne(t *testing.T) {
	got, out, heard := play(t, script(t, "pcc:"+request("00000001", "c0000202")), script(t, "pce:"+open, "pce:"+keepalive), Options{})
	if !got.Agrees() || len(heard) != 3 || typeOf(heard[0]) != pcep.TypeOpen || typeOf(heard[1]) != pcep.TypeKeepalive {
		t.Errorf("the live speaker heard %x, after:\n%s", heard, out)
	}
}

func TestKeepalivesFollowThePlayedOpen(t *testing.T) {
	_, _, heard := play(t, script(t, "pcc:"+open, "pcc:"+keepalive, "pcc +95s:"+closing), script(t, "pcc:"+open, "pcc:"+keepalive), Options{})
	if len(heard) != 4 || typeOf(heard[2]) != pcep.TypeKeepalive {
		t.Errorf("the live speaker heard %x, want three Keepalives and a Close", heard)
	}
}
