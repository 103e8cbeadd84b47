package remote

import (
	"errors"
	"net/url"
	"os"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

func TestACommandKeepsItsBytes(t *testing.T) {
	want := Command{Node: "a", Args: []string{"printf", "", "\xff & ;=\n"}, Env: []string{"A=b=c"}, Dir: "/x y"}
	query, err := url.ParseQuery(want.query().Encode())
	if got := parseCommand(query); err != nil || !reflect.DeepEqual(got, want) || parseSize(query) != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestReceive(t *testing.T) {
	const output = `{} {"stdout":"b3V0"} {"stderr":"ZXJy"} `
	for end, want := range map[string]struct {
		exit int
		err  error
	}{
		`{"exit":0}`:    {0, nil},
		`{"exit":7}`:    {7, nil},
		`{"error":"x"}`: {0, ErrLost},
		`{"exi`:         {0, ErrLost},
		``:              {0, ErrLost},
	} {
		var stdout, stderr strings.Builder
		exit, err := Stdio{Out: &stdout, Err: &stderr}.receive(t.Context(), strings.NewReader(output+end))
		if exit != want.exit || !errors.Is(err, want.err) || stdout.String() != "out" || stderr.String() != "err" {
			t.Errorf("%s: got %d, %v, %q, %q", end, exit, err, &stdout, &stderr)
		}
	}
}

func TestOnlyADeliberateSecondSignalGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signals := make(chan os.Signal)
		go func() {
			signals <- syscall.SIGTERM
			signals <- syscall.SIGTERM
			time.Sleep(time.Second)
			signals <- syscall.SIGINT
		}()
		var sent []string
		start := time.Now()
		relay(t.Context(), signals, nil, func(query url.Values) { sent = append(sent, query.Encode()) })
		if strings.Join(sent, " ") != "signal=15" || time.Since(start) != time.Second {
			t.Errorf("sent %q, and gave up after %v", sent, time.Since(start))
		}
	})
}
