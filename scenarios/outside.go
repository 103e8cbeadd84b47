package scenarios

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/relay"
	"github.com/pceplab/pceplab/topologies"
)

// prepareRelay stands in for a PCE outside the lab. Every kind of PCC finds it at the usual
// address, and its sessions are captured and can be impaired like any other.
func (l *Lab) prepareRelay(domain string) (runner, error) {
	to := l.topology.PCE.Program.Address
	if guest.VirtualTime() {
		return nil, errors.New("virtual time does not wait for a PCE outside the lab; use the paced or the real clock")
	}
	listener, err := l.network.Management().Listen(l.pceAddress(domain), "")
	if err != nil {
		return nil, err
	}
	r := &relay.Relay{To: to, Dial: guest.DialFrom, Unreachable: func(peer netip.Addr, err error) {
		if node := l.topology.NodeAt(peer); node != nil {
			reason := fmt.Sprintf("cannot reach the PCE at %v: %v", to, err)
			l.heard(events.Event{At: node.Name, Peer: pceOf(domain), Body: events.Session{State: events.SessionDown, Reason: reason}})
		}
	}}
	return func(ctx context.Context) error { return r.Serve(ctx, listener) }, nil
}

// dialPCE opens an embedded PCC's connection.
func (l *Lab) dialPCE(ctx context.Context, node *topologies.Node) (net.Conn, error) {
	conn, err := l.network.Router(node).Dial(ctx, node.RouterID, l.pceAddress(node.Domain), node.MD5)
	if program := l.topology.PCE.Program; err == nil && program.Kind == topologies.Outside {
		return relayed{conn, program.Address}, nil
	}
	return conn, err
}

// relayed gives the PCE's own address, which is the one in its certificate.
type relayed struct {
	net.Conn
	pce netip.AddrPort
}

func (r relayed) RemoteAddr() net.Addr { return net.TCPAddrFromAddrPort(r.pce) }
