package emulator

import (
	"errors"
	"os"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/internal/system/namespace"
	"github.com/pceplab/pceplab/topologies"
)

// packetListener is a packet socket that is not yet bound to its EtherType.
type packetListener struct {
	socket    *os.File
	etherType uint16
}

// ListenPacket opens a socket for the packets of one EtherType that arrive on
// any device, without their Ethernet header. Unless an outside PCC may send such
// packets, it hears nothing until an MPLS LSP starts or ends at the router: the kernel keeps
// the listeners of all namespaces in one list, and each adds about 0.1 µs to every hop of every packet.
func (r *Router) ListenPacket(etherType uint16) (*os.File, error) {
	socket, err := r.ns.PacketSocket(unix.SOCK_DGRAM, 0)
	if err != nil {
		return nil, err
	}
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	r.asleep = append(r.asleep, packetListener{socket, etherType})
	if r.awake || expectsQueries(r.network.topology) {
		if err := r.wake(); err != nil {
			return nil, errors.Join(err, socket.Close())
		}
	}
	return socket, nil
}

// maxIdleListeners keeps the cost of listening at every node near 13 µs a hop.
const maxIdleListeners = 128

// expectsQueries reports whether every node listens from the start, because a PCC makes LSPs that the lab does not program.
func expectsQueries(t *topologies.Topology) bool {
	return len(t.Nodes) <= maxIdleListeners && slices.ContainsFunc(t.Nodes, func(n *topologies.Node) bool {
		return n.Program.Kind != topologies.Embedded && n.Program.Kind != topologies.Absent
	})
}

// wake runs with the network's lock held.
func (r *Router) wake() (err error) {
	for _, l := range r.asleep {
		// Control fails by itself only for a socket that its owner has closed meanwhile.
		_ = namespace.Control(l.socket, func(fd int) error {
			err = errors.Join(err, unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: namespace.NetworkOrder(l.etherType)}))
			return nil
		})
	}
	r.asleep, r.awake = nil, true
	return err
}
