package measure

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/internal/grid"
	"github.com/pceplab/pceplab/measure/internal/socket"
	"github.com/pceplab/pceplab/measure/internal/timers"
	"github.com/pceplab/pceplab/measure/internal/wire"
)

// Node measures the LSPs and links that start at one router, and answers the
// probes of all others. Its methods may be called concurrently.
type Node struct {
	network Network
	origin  time.Time     // the node's times are durations since this one
	opening time.Duration // no schedule begins earlier
	workers sync.WaitGroup
	calls   calls
	alarm   alarm

	mu       sync.Mutex // guards what follows, and every meter and stream
	closed   bool
	sockets  []*socket.Socket
	ports    []port // where replies come back; opened on first use
	streams  map[returnAddress]*stream
	sources  map[netip.Addr]bool // of the LSPs and links being measured
	sessions uint32              // counts the streams that were ever started
	queue    timers.Queue
	armed    time.Duration // when the alarm rings
	firing   bool          // keepTime is awake, and will set the alarm
	lateness Lateness
	stall    stall

	unreadable func(from netip.Addr, cause error) // may be nil

	payload, packet []byte // reused by every probe
}

// port is a UDP socket that probes come from. TWAMP tells sessions apart only
// by address and port, so a node has as many as one LSP has streams.
type port struct {
	socket *socket.Socket
	number uint16
}

var errClosed = errors.New("the node is closed")

// NewNode starts the node's STAMP and TWAMP reflector on UDP port 862, and its RFC 6374 responder.
func NewNode(network Network) (*Node, error) {
	alarm, err := grid.NewAlarm()
	if err != nil {
		return nil, err
	}
	n := newNode(network, alarm)
	if err := n.listen(); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

func newNode(network Network, alarm alarm) *Node {
	var place grid.Place
	if placed, ok := network.(grid.Placed); ok {
		place = placed.Place()
	}
	origin := place.Phase.Last(time.Now())
	n := &Node{
		network: network, origin: origin, opening: place.NotBefore.Sub(origin), alarm: alarm, armed: timers.Never,
		streams: map[returnAddress]*stream{}, sources: map[netip.Addr]bool{},
		payload: newBuffer(), packet: newBuffer(),
	}
	n.calls.changed.L = &n.mu
	n.workers.Go(func() { alarm.Serve(n.keepTime) })
	n.workers.Go(n.deliver)
	return n
}

func (n *Node) listen() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	conn, err := n.network.ListenUDP(netip.AddrPortFrom(netip.Addr{}, wire.Port))
	if err != nil {
		return fmt.Errorf("start the reflector: %w", err)
	}
	reflector := &reflector{host: host{n.network}, packet: newBuffer()}
	reflector.socket, err = socket.UDP(conn, reflector.reflect)
	if err != nil {
		return fmt.Errorf("start the reflector: %w", err)
	}
	n.serve(reflector.socket)

	file, err := n.network.ListenPacket(wire.EtherMPLS)
	if err != nil {
		return fmt.Errorf("start the responder: %w", err)
	}
	responder := &responder{
		host: host{n.network}, udp: reflector.socket, returned: n.receiveMessage, packet: newBuffer(),
	}
	responder.channel, err = socket.Channel(file, responder.respond)
	if err != nil {
		return fmt.Errorf("start the responder: %w", err)
	}
	n.serve(responder.channel)
	return nil
}

func (n *Node) serve(s *socket.Socket) {
	n.sockets = append(n.sockets, s)
	n.workers.Go(s.Serve)
}

// openPorts makes sure that the node has count ports.
func (n *Node) openPorts(count int) error {
	for len(n.ports) < count {
		conn, err := n.network.ListenUDP(netip.AddrPort{})
		if err != nil {
			return fmt.Errorf("open a port for probes: %w", err)
		}
		number := conn.LocalAddr().(*net.UDPAddr).AddrPort().Port()
		s, err := socket.UDP(conn, func(packet []byte, arrival wire.Arrival) { n.receiveUDP(number, packet, arrival) })
		if err != nil {
			return fmt.Errorf("open a port for probes: %w", err)
		}
		n.ports = append(n.ports, port{s, number})
		n.serve(s)
	}
	return nil
}

// Close stops every meter and the reflector. It waits for an observer that is
// running, and so must not be called by one.
func (n *Node) Close() error {
	n.mu.Lock()
	if n.closed {
		n.mu.Unlock()
		return nil
	}
	n.closed = true
	n.calls.changed.Broadcast()
	sockets := slices.Clone(n.sockets)
	n.mu.Unlock()

	err := n.alarm.Close()
	for _, s := range sockets {
		err = errors.Join(err, s.Close())
	}
	n.workers.Wait()
	return err
}
