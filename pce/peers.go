package pce

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/pcep"
)

// The limits on connections. One beyond them is closed at once.
const (
	maxConnections = 4096
	// A peer has one session, but may need more connections to find that out.
	maxConnectionsPerPeer = 8
)

var errTooManyConnections = fmt.Errorf("too many connections: the limit is %d, and %d from one peer",
	maxConnections, maxConnectionsPerPeer)

const (
	// reconnectGrace is how long a new connection waits for its peer's old session to end.
	reconnectGrace = time.Second
	// synchronizationTimeout is how long a call waits for a PCC to finish state synchronization.
	synchronizationTimeout = time.Minute
)

// peerTable holds a server's connections and sessions by the peer's name. It is safe for concurrent use.
type peerTable struct {
	mu          sync.Mutex
	connections map[string]int
	connected   int              // the sum of connections
	sessions    map[string]*peer // the peers whose Open was accepted
}

func newPeerTable() *peerTable {
	return &peerTable{connections: map[string]int{}, sessions: map[string]*peer{}}
}

// connect counts a connection, unless it is one too many.
func (t *peerTable) connect(name string) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.connected == maxConnections || t.connections[name] == maxConnectionsPerPeer {
		return errTooManyConnections
	}
	t.connected++
	t.connections[name]++
	return nil
}

func (t *peerTable) disconnect(name string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.connected--
	t.connections[name]--
	if t.connections[name] == 0 {
		delete(t.connections, name)
	}
}

// claim makes p the one session of its peer, or returns the error for a second
// session (RFC 5440, section 7.15). A peer that reconnects can overtake the end
// of its old session, so claim waits a moment for that end.
func (t *peerTable) claim(ctx context.Context, p *peer) pcep.ErrorCode {
	grace := time.After(reconnectGrace)
	for {
		holder := t.putIfAbsent(p)
		if holder == p {
			return 0
		}
		if holder.up.Load() {
			// A host that has restarted resets the old connection, but only if something comes on it.
			holder.send(&pcep.Keepalive{})
		}
		select {
		case <-holder.gone:
		case <-grace:
			return pcep.ErrSecondSession
		case <-ctx.Done():
			return pcep.ErrSecondSession
		}
	}
}

// putIfAbsent returns the peer that holds p's name afterwards.
func (t *peerTable) putIfAbsent(p *peer) *peer {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sessions[p.name] == nil {
		t.sessions[p.name] = p
	}
	return t.sessions[p.name]
}

// release undoes claim, if that succeeded, and tells whoever waits for p that it is gone.
func (t *peerTable) release(p *peer) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sessions[p.name] == p {
		delete(t.sessions, p.name)
	}
	close(p.gone)
}

// get returns a peer whose session is established.
func (t *peerTable) get(name string) (*peer, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if p := t.sessions[name]; p != nil && p.up.Load() {
		return p, nil
	}
	return nil, noSession(name)
}

// awaitSynced returns a stateful peer once it has finished state synchronization.
func (t *peerTable) awaitSynced(ctx context.Context, name string) (*peer, error) {
	p, err := t.get(name)
	switch {
	case err != nil:
		return nil, err
	case !p.wire.Peer().Stateful:
		return nil, fmt.Errorf("%s is not a stateful PCC", name)
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	}
	select {
	case <-p.synced:
		return p, nil
	case <-p.gone:
		return nil, noSession(name)
	case <-time.After(synchronizationTimeout):
		return nil, fmt.Errorf("%s did not synchronize its state within %v", name, synchronizationTimeout)
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// list returns the peers whose sessions are established, in the order of their names.
func (t *peerTable) list() (up []*peer) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, p := range t.sessions {
		if p.up.Load() {
			up = append(up, p)
		}
	}
	slices.SortFunc(up, func(a, b *peer) int { return cmp.Compare(a.name, b.name) })
	return up
}
