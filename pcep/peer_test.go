package pcep

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"
)

var usualOpen = Open{Keepalive: 30 * time.Second, DeadTimer: 2 * time.Minute}

func listen(t testing.TB) net.Listener {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	return l
}

func connect(t testing.TB) (client, server net.Conn) {
	t.Helper()
	l := listen(t)
	client, err := net.Dial("tcp", l.Addr().String())
	if err == nil {
		server, err = l.Accept()
	}
	if err != nil {
		t.Fatal(err)
	}
	return client, server
}

// outcome is what an owner sees of a session from its beginning to its end.
type outcome struct {
	received []Message
	end      *End
}

// own runs a session to its end, calling up, if there is one, once it is established.
func own(t *testing.T, conn net.Conn, config Config, up func(*Session)) (o outcome) {
	s, err := Establish(t.Context(), conn, config)
	if err == nil && up != nil {
		up(s)
	}
	for err == nil {
		var m Message
		m, err = s.Receive()
		if err == nil {
			o.received = append(o.received, m)
		}
	}
	o.end, _ = errors.AsType[*End](err)
	return o
}

// converse plays a script of bytes and pauses against a session, and returns
// what the session sent, each message with its time unless that is 0.
func converse(t *testing.T, config Config, script ...any) (string, outcome) {
	near, far := net.Pipe()
	start := time.Now()
	var heard []string
	var peer sync.WaitGroup
	peer.Go(func() {
		for _, step := range script {
			switch step := step.(type) {
			case time.Duration:
				time.Sleep(step)
			case []byte:
				_, _ = far.Write(step)
			case Message:
				_, _ = far.Write(mustEncode(t, draft11, step))
			}
			time.Sleep(time.Nanosecond) // lets the session answer first
		}
	})
	peer.Go(func() {
		defer far.Close()
		for in := bufio.NewReader(far); ; {
			data, err := readMessage(in)
			if err != nil {
				return
			}
			m, _ := draft11.Decode(data)
			heard = append(heard, summary(m, time.Since(start).Round(time.Second)))
		}
	})
	o := own(t, near, config, nil)
	peer.Wait()
	return strings.Join(heard, ", "), o
}

func summary(m Message, at time.Duration) string {
	text := m.MessageType().String()
	switch m := m.(type) {
	case *PCErr:
		text += " " + m.Errors[0].Code.String()
	case *Close:
		text += fmt.Sprintf(" %d", m.Reason)
	}
	if at != 0 {
		text += fmt.Sprint(" at ", at)
	}
	return text
}
