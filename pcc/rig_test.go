package pcc

import (
	"context"
	"errors"
	"fmt"
	"net"
	"reflect"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// setup is what a test changes about the client at a, in a diamond that leads to d through b or c.
type setup struct {
	node string           // keys of node a
	rest string           // further keys of the topology
	open func(*pcep.Open) // changes the PCE's Open

	steers  bool // the data plane is a forwarding.Provider
	twoPCEs bool // the client has the PCEs one and two
}

func (s setup) parse() (*topologies.Topology, error) {
	return topologies.Parse("test.yaml", fmt.Appendf(nil, `
nodes: {a: {%s}, b: {}, c: {}, d: {}}
links: [{ends: [a, b]}, {ends: [b, d]}, {ends: [a, c]}, {ends: [c, d]}]
%s`, s.node, s.rest))
}

// rig is a client, and a PCE that does only what the test tells it to.
type rig struct {
	testing.TB
	setup
	*router
	client *Client
	plane  *fakePlane // nil unless the data plane steers
	second *rig       // the same client as PCE two sees it; nil with one PCE
	stop   func()
	dials  chan net.Conn
	pce    *pcep.Session
	srp    uint32

	log struct {
		sync.Mutex
		messages []pcep.Message
		events   []events.Event
	}
}

// run starts a client that has no session yet.
func run(t *testing.T, s setup, test func(*rig)) {
	t.Helper()
	topology, err := s.parse()
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		r := &rig{TB: t, setup: s, router: &router{topology: topology, paths: map[string][]string{}}, dials: make(chan net.Conn)}
		config := Config{Topology: topology, Node: topology.Nodes[0], Dataplane: r.router, Dial: r.dial, Events: r.heard}
		if s.steers {
			r.plane = newFakePlane(r.router)
			config.Dataplane = steeringRouter{r.router, r.plane}
		}
		if s.twoPCEs {
			r.second = &rig{TB: t, setup: s, router: r.router, dials: make(chan net.Conn)}
			config.PCEs = []PCE{{Name: "one", Dial: r.dial}, {Name: "two", Dial: r.second.dial}}
		}
		r.client = New(config)
		r.client.startMeter = r.measure
		ctx, cancel := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() {
			if err := r.client.Run(ctx); err != nil {
				t.Errorf("Run: %v", err)
			}
		})
		r.stop = func() { cancel(); running.Wait() }
		defer r.stop()
		synctest.Wait()
		test(r)
	})
}

// connected starts a client whose session is up and synchronized.
func connected(t *testing.T, s setup, test func(*rig)) {
	t.Helper()
	run(t, s, func(r *rig) {
		r.accept()
		r.events()
		test(r)
	})
}

func (r *rig) dial(ctx context.Context) (net.Conn, error) {
	near, far := net.Pipe()
	select {
	case r.dials <- far:
		return near, nil
	case <-ctx.Done():
		return nil, errors.New("no answer")
	}
}

func (r *rig) heard(e events.Event) {
	r.log.Lock()
	defer r.log.Unlock()
	r.log.events = append(r.log.events, e)
}

// accept waits for the client's next call, and returns what it sends at once.
func (r *rig) accept() []pcep.Message {
	r.Helper()
	open := pcep.Open{
		Stateful: true, Update: true, Initiate: true, Measure: pm.AllCapabilities(),
		Dataplanes: []te.Dataplane{te.MPLSTE, te.SRMPLS, te.SRv6},
	}
	if r.open != nil {
		r.open(&open)
	}
	session, err := pcep.Establish(r.Context(), <-r.dials, pcep.Config{Role: pcep.PCE, Open: open})
	if err != nil {
		r.Fatal(err)
	}
	r.pce = session
	go func() {
		for m, err := session.Receive(); err == nil; m, err = session.Receive() {
			r.log.Lock()
			r.log.messages = append(r.log.messages, m)
			r.log.Unlock()
		}
	}()
	return r.received()
}

// received returns the messages that have come since it was last called.
func (r *rig) received() []pcep.Message {
	synctest.Wait()
	r.log.Lock()
	defer r.log.Unlock()
	messages := r.log.messages
	r.log.messages = nil
	return messages
}

// events is to events what received is to messages.
func (r *rig) events() []events.Event {
	synctest.Wait()
	r.log.Lock()
	defer r.log.Unlock()
	heard := r.log.events
	r.log.events = nil
	return heard
}

// ask sends a message, and returns the answers.
func (r *rig) ask(m pcep.Message) []pcep.Message {
	r.Helper()
	r.check(r.pce.Send(m))
	return r.received()
}

func (r *rig) check(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) equal(what string, got, want any) {
	r.Helper()
	if !reflect.DeepEqual(got, want) {
		r.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// expect compares messages with their summaries.
func (r *rig) expect(messages []pcep.Message, want ...string) {
	r.Helper()
	var got []string
	for _, m := range messages {
		got = append(got, r.summary(m))
	}
	r.equal("messages", strings.Join(got, "; "), strings.Join(want, "; "))
}

// expectEvents compares the new events with their JSON, less the time and the speakers.
func (r *rig) expectEvents(want ...string) {
	r.Helper()
	var got []string
	for _, e := range r.events() {
		r.equal("at", e.At, "a")
		e.At, e.Peer = "", ""
		got = append(got, strings.ReplaceAll(strings.Trim(strings.TrimPrefix(e.String(), `{"t":0,"event":`), "}"), `"`, ""))
	}
	r.equal("events", strings.Join(got, "\n"), strings.Join(want, "\n"))
}

// expectPath checks where the data plane takes an LSP, as "abd"; "" is nowhere.
func (r *rig) expectPath(lsp, want string) {
	r.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.equal("path of "+lsp, strings.Join(r.paths[lsp], ""), want)
}

// meter returns the only meter that runs.
func (r *rig) meter() *fakeMeter {
	r.Helper()
	meters := r.running()
	if len(meters) != 1 {
		r.Fatalf("%d meters run, want 1", len(meters))
	}
	return meters[0]
}

// after returns what comes in the next d.
func (r *rig) after(d time.Duration) []pcep.Message {
	time.Sleep(d)
	return r.received()
}
