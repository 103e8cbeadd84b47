package pce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pcep"

	"github.com/pceplab/pceplab/topologies"
)

// ErrNoSession says that the PCC that a call needs is not connected.
var ErrNoSession = errors.New("there is no session")

func noSession(peer string) error { return fmt.Errorf("%w with %s", ErrNoSession, peer) }

// identify names a peer after the node that has its address, or else after the address.
func (s *Server) identify(remote net.Addr) (string, *topologies.Node) {
	from, err := netip.ParseAddrPort(remote.String())
	if err != nil {
		return remote.String(), nil
	}
	if node := s.config.Topology.NodeAt(from.Addr()); node != nil {
		return node.Name, node
	}
	return from.Addr().Unmap().String(), nil
}

func (s *Server) count(name string, change int) (all, own int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.connected += change
	if s.connections[name] += change; s.connections[name] == 0 {
		delete(s.connections, name)
	}
	return s.connected, s.connections[name]
}

// claim makes p the session of its peer, and reports whether it could (RFC 5440, section 7.15).
// A peer that reconnects can overtake the end of its last session, so that gets a moment.
func (s *Server) claim(ctx context.Context, p *peer) bool {
	for patience := time.After(time.Second); ; {
		s.mu.Lock()
		old := s.peers[p.name]
		if old == nil {
			s.peers[p.name] = p
		}
		s.mu.Unlock()
		if old == nil {
			return true
		}
		if old.up.Load() {
			// A host that has restarted resets the old connection, but only if something comes on it.
			old.send(&pcep.Keepalive{})
		}
		select {
		case <-old.gone:
		case <-patience:
			return false
		case <-ctx.Done():
			return false
		}
	}
}

func (s *Server) release(p *peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.peers[p.name] == p {
		delete(s.peers, p.name)
	}
	close(p.gone)
}

func (s *Server) upPeer(name string) (*peer, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p := s.peers[name]; p != nil && p.up.Load() {
		return p, nil
	}
	return nil, noSession(name)
}

// upPeers lists the established sessions by name.
func (s *Server) upPeers() (up []*peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, p := range s.peers {
		if p.up.Load() {
			up = append(up, p)
		}
	}
	slices.SortFunc(up, func(a, b *peer) int { return cmp.Compare(a.name, b.name) })
	return up
}
