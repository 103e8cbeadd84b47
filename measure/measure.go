// Package measure sends probes through LSPs, answers those of other nodes, and
// turns what comes back into the reports of draft-gandhi-pce-pm. It knows a
// path only by its ends: every number comes from a packet or a kernel counter.
package measure

import (
	"net"
	"net/netip"
	"os"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// Network is one node's access to the data plane. Its methods are called concurrently.
type Network interface {
	// ListenUDP opens a UDP socket. The zero Addr stands for every address of both families.
	ListenUDP(address netip.AddrPort) (*net.UDPConn, error)
	// ListenPacket opens a non-blocking AF_PACKET socket for the packets of one
	// EtherType that arrive on any device, without their Ethernet header.
	ListenPacket(etherType uint16) (*os.File, error)
	// Inject hands a packet to the node's forwarding, as if it had just arrived.
	// Its time counts as delay, so it should neither wait nor allocate.
	Inject(etherType uint16, packet []byte) error
	// Delivered counts the data packets that have left, at this node, the LSP with the given source.
	Delivered(source netip.Addr) (packets uint64, ok bool)
}

// Path is how probes enter one LSP, and how they come back.
type Path struct {
	Dataplane te.Dataplane
	// Source is local at the head and belongs to this LSP alone. The tail routes it back along the reverse path.
	Source netip.Addr
	Tail   netip.Addr
	// Binding steers a packet into the LSP at its head.
	Binding te.Segment
	// Return leads from the tail to the head. On SRv6 it leaves out the head itself, and so may be empty.
	Return []te.Segment
	// Counters reads the data that has entered the LSP, with bytes counted at
	// the IP layer. Only direct loss and bandwidth call it.
	Counters func() (packets, bytes uint64, err error)
}

// Observer hears the results of one Meter. Either function may be nil. A node
// makes one call at a time, in order, with no lock held: a function may call
// any method of a Meter. The reports are shared, and must not be changed.
type Observer struct {
	// Measured gets the values of every measurement interval, and each change of liveness.
	Measured func(pm.Report)
	// Report gets what is due to be sent to the PCE.
	Report func(pm.Report)
	// Maxima has a periodic report carry the largest value that any of its measurement
	// intervals had, as draft-gandhi-pce-pm-03 asks (sections 3.2.5 and 4.2.6).
	Maxima bool
}
