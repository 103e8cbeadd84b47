// Package wiretap joins a lab's sessions to package observe. An embedded speaker
// hands in its own messages, and the other sessions are read from the capture.
package wiretap

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/internal/speaker/witness"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/topologies"
)

// maxNames bounds the names of LSPs that are remembered. Beyond it, every name counts as seen.
const maxNames = 100_000

// Wiretap is safe for concurrent use.
type Wiretap struct {
	*observe.Observer
	// Network is what paths are judged against. The lab tells it of each change.
	Network *netstate.Network

	speakers map[string]*observe.Speaker

	mu         sync.Mutex
	opens      map[string]*pcep.Open // each speaker's latest
	names      map[string]bool
	unreadable map[string]string // from a PCC's name to the warning about its session
}

// New passes on the events and the messages of a lab's sessions. The receivers must not block.
func New(
	t *topologies.Topology, members *roster.Roster, emit func(events.Event), record func(observe.Message), follower observe.Follower,
) *Wiretap {
	w := &Wiretap{
		Network: netstate.New(t), speakers: map[string]*observe.Speaker{},
		opens: map[string]*pcep.Open{}, names: map[string]bool{}, unreadable: map[string]string{},
	}
	for _, m := range members.Members {
		if m.Name != topofile.NMSName {
			w.speakers[m.Name] = &observe.Speaker{Name: m.Name, Node: m.Node, Codec: m.Codec, Embedded: m.Embedded, Witnessed: m.Embedded}
		}
	}
	w.Observer = observe.New(observe.Config{
		Network: w.Network, Identify: w.identify, Live: true, Follower: follower,
		Events: func(e events.Event) {
			w.noteEvent(e)
			emit(e)
		},
		Messages: func(m observe.Message) {
			w.noteMessage(m)
			record(m)
		},
	})
	return w
}

// Witness is the observer's, for the connection that is in the lab. One that is
// wrapped around it may give the address of a PCE outside, which two PCEs can share.
func (w *Wiretap) Witness(role pcep.Role, conn net.Conn) witness.Watcher {
	if outer, isWrapped := conn.(interface{ NetConn() net.Conn }); isWrapped {
		return w.Witness(role, outer.NetConn())
	}
	return w.Observer.Witness(role, conn)
}

func (w *Wiretap) identify(role pcep.Role, address netip.Addr) *observe.Speaker {
	t := w.Network.Topology
	planned, _ := management.PCEAt(t, address)
	first, pce := w.speakers[management.PCEs(t)[0].Name], w.speakers[planned.Name]
	switch node := t.NodeAt(address); {
	case role == pcep.PCE:
		return cmp.Or(pce, first)
	case node != nil:
		return w.speakers[node.Name]
	case pce != nil: // it asks another domain's PCE, which hands in both directions
		return &observe.Speaker{Name: pce.Name, Codec: pce.Codec, Embedded: pce.Embedded}
	}
	return &observe.Speaker{Name: address.String(), Codec: first.Codec}
}

func (w *Wiretap) noteEvent(e events.Event) {
	if warning, ok := e.Body.(events.Warning); ok {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.unreadable[e.Peer] = warning.Text
	}
}

func (w *Wiretap) noteMessage(m observe.Message) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, name := range m.LSPs {
		if name != "" && len(w.names) < maxNames {
			w.names[name[:min(len(name), 4*topofile.MaxNameLength)]] = true
		}
	}
	if len(m.Data) > 1 && pcep.MessageType(m.Data[1]) == pcep.TypeOpen {
		if open, ok := rules.Read(m.From.Codec, m.Data).Body.(*pcep.Open); ok {
			w.opens[m.From.Name] = open
		}
	}
}

// Capture returns where to write a capture of the lab's PCEP. Closing it waits until all of it has been read.
func (w *Wiretap) Capture() io.WriteCloser {
	in, out := io.Pipe()
	c := &capture{PipeWriter: out, done: make(chan error, 1)}
	go func() {
		_, err := w.Read(in, source.Options{})
		c.done <- errors.Join(err, in.CloseWithError(err))
	}()
	return c
}

type capture struct {
	*io.PipeWriter
	done chan error
}

func (c *capture) Close() error { return errors.Join(c.PipeWriter.Close(), <-c.done) }

// Open returns what a speaker last announced, or nil.
func (w *Wiretap) Open(speaker string) *pcep.Open {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.opens[speaker]
}

// Names returns the names that LSPs have had on the wire. complete is false if there were too many to keep.
func (w *Wiretap) Names() (names []string, complete bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Sorted(maps.Keys(w.names)), len(w.names) < maxNames
}

// Unreadable says why a session of some speakers could not be seen, or returns "".
// A name may be empty. Unless one is a node's, they stand for every session.
func (w *Wiretap) Unreadable(speakers ...string) string {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, name := range speakers {
		if s := w.speakers[name]; s != nil && s.Node != nil {
			return w.unreadable[name]
		}
	}
	if len(w.unreadable) == 0 {
		return ""
	}
	return slices.Min(slices.Collect(maps.Values(w.unreadable)))
}
