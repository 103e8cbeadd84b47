package pce

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/topologies"
)

// diamond has a fast route from a to d through b, and a slow one with a lower TE metric through c.
const diamond = `
nodes: {a: , b: , c: , d: }
links:
  - {ends: [a, b], delay: 5ms, jitter: 2ms, loss: 1%, rate: 100Mbit, utilization: 60%, colors: 1}
  - {ends: [b, d], delay: 5ms, loss: 1%}
  - {ends: [a, c], delay: 20ms, metric: 11, te-metric: 1, rate: 1Gbit}
  - {ends: [c, d], delay: 1ms, jitter: 1ms}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func contains(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got the error %v, want %q", err, want)
	}
}

// pipes is a listener in memory, so that tests run on synctest's clock.
type pipes struct {
	conns  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

type addressed struct {
	net.Conn
	remote net.Addr
}

func (c addressed) RemoteAddr() net.Addr { return c.remote }

func (l *pipes) Addr() net.Addr { return &net.TCPAddr{} }

func (l *pipes) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (l *pipes) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipes) dial(from netip.Addr) (net.Conn, error) {
	near, far := net.Pipe()
	select {
	case l.conns <- addressed{far, net.TCPAddrFromAddrPort(netip.AddrPortFrom(from, 4189))}:
		return near, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// bench is a server under test, with the events that it has emitted.
type bench struct {
	*Server
	t        *testing.T
	topology *topologies.Topology
	listener *pipes
	stop     func()

	mu     sync.Mutex
	events []events.Event
}

// run runs a test of a server for a topology, in a bubble.
func run(t *testing.T, topology string, test func(*testing.T, *bench)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		test(t, serve(t, Config{Topology: must(topologies.Parse("test.yaml", []byte(topology)))}))
	})
}

func serve(t *testing.T, config Config) *bench {
	b := &bench{t: t, topology: config.Topology, listener: &pipes{conns: make(chan net.Conn), closed: make(chan struct{})}}
	config.Events = func(e events.Event) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.events = append(b.events, e)
	}
	b.Server = must(New(config))
	ctx, cancel := context.WithCancel(t.Context())
	served := make(chan error, 1)
	go func() { served <- b.Serve(ctx, b.listener) }()
	b.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(b.stop)
	return b
}

func (b *bench) node(name string) *topologies.Node { return must(b.topology.Node(name)) }

func (b *bench) port(from, to string) *topologies.Port { return must(b.topology.Between(from, to)) }

func (b *bench) path(nodes string) (ports []*topologies.Port) {
	names := strings.Fields(nodes)
	for i := 1; i < len(names); i++ {
		ports = append(ports, b.port(names[i-1], names[i]))
	}
	return ports
}

// saw checks the events of some kinds since they were last checked. Each is written as "LSP {fields}".
func (b *bench) saw(kinds string, want ...string) {
	b.t.Helper()
	synctest.Wait()
	b.mu.Lock()
	defer b.mu.Unlock()
	var got []string
	b.events = slices.DeleteFunc(b.events, func(e events.Event) bool {
		if !slices.Contains(strings.Fields(kinds), string(e.Body.Kind())) {
			return false
		}
		got = append(got, strings.TrimSpace(fmt.Sprintf("%s %v", e.LSP, brief(e.Body))))
		return true
	})
	equal(b.t, kinds+" events", got, want)
}

// brief leaves out the fields that most tests are not about.
func brief(body events.Body) string {
	switch body := body.(type) {
	case events.LSP:
		return fmt.Sprintf("{%v %v %v}", body.State, body.Path, body.Error)
	case events.Liveness:
		return fmt.Sprintf("{%v}", body.State)
	}
	return fmt.Sprint(body)
}

// count returns how many events of a kind there have been.
func (b *bench) count(kind events.Kind) int {
	synctest.Wait()
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(slices.DeleteFunc(slices.Clone(b.events), func(e events.Event) bool { return e.Body.Kind() != kind }))
}

// start runs a call that waits for a PCC, and returns a function that waits for its result.
func start(call func() error) func() error {
	done := make(chan error, 1)
	go func() { done <- call() }()
	return func() error { return <-done }
}
