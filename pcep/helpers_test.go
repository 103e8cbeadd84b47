package pcep

import (
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	draft11 = NewCodec(DefaultCodePoints(), Draft11)
	draft03 = NewCodec(DefaultCodePoints(), Draft03)
	ip      = netip.MustParseAddr
)

func unhex(text string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return b
}

// wire puts a common header before objects in hex.
func wire(t MessageType, objects ...string) []byte {
	body := unhex(strings.Join(objects, " "))
	return append(unhex(fmt.Sprintf("20%02x%04x", uint8(t), 4+len(body))), body...)
}

func diff[T any](want, got T) string {
	return cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}, Route{}), cmpopts.IgnoreUnexported(Attributes{}, Open{}))
}

func mustEncode(t testing.TB, c *Codec, m Message) []byte {
	t.Helper()
	b, err := c.Append(nil, m)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func mustDecode[M Message](t testing.TB, c *Codec, data []byte) M {
	t.Helper()
	m, err := c.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return m.(M)
}

func decodeError(t testing.TB, err error) *DecodeError {
	t.Helper()
	bad, ok := errors.AsType[*DecodeError](err)
	if !ok {
		t.Fatalf("the error is %v, want a DecodeError", err)
	}
	return bad
}

// Objects that many tests need.
const (
	hexSRP       = "21100014 00000000 00000007 001c0004 00000001"
	hexLSP       = "20100008 00005009"
	hexERO       = "07100014 24080009 03e82000 24080009 03e84000"
	hexRP        = "0212000c 00000000 00000001"
	hexEndPoints = "0412000c c0000201 c0000204"
)
