package packets

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/system/capture"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// A packet ends in a mark: the tracer's own bytes, and the packet's number. An
// ICMP error quotes at most 1,280 bytes, so it never carries the mark.
const (
	payloadSize = 1280
	tagSize     = 12
	markSize    = tagSize + 4
)

// Fate is what has become of one packet so far.
type Fate struct {
	Path    []string // the nodes that it has reached, from the head on
	Arrived bool     // a socket at the tail has received it, and the links have shown how
	// Plain says that it left the head with no label and no SID, and went on beyond the next
	// node. On a last hop, that may be a pop at the penultimate node; here it is plain IP.
	Plain bool
}

// Tracer watches every link for its own packets. One goroutine at a time calls its methods.
type Tracer struct {
	network *emulator.Network
	entry   Entry
	tag     [tagSize]byte
	taps    *capture.File
	socket  *net.UDPConn
	flows   *traffic.Flows
	reading sync.WaitGroup

	mu      sync.Mutex
	packets []packet
}

type packet struct {
	crossings []crossing
	received  bool
}

// crossing is a packet's arrival at the far end of a link.
type crossing struct {
	port         *topologies.Port // that it left through
	time         time.Time
	encapsulated bool
}

// NewTracer prepares for packets to an entry's tail. The caller must call Close.
func NewTracer(network *emulator.Network, t *topologies.Topology, entry Entry) (_ *Tracer, err error) {
	tr := &Tracer{network: network, entry: entry}
	_, _ = rand.Read(tr.tag[:]) // it never fails
	if tr.taps, err = capture.New(io.Discard, "none"); err != nil {
		return nil, err
	}
	if tr.socket, tr.flows, err = entry.listen(network); err != nil {
		return nil, err
	}
	tr.reading.Go(tr.receive)
	for _, node := range t.Nodes {
		if err := tr.watch(node); err != nil {
			return nil, errors.Join(err, tr.Close())
		}
	}
	return tr, nil
}

func (t *Tracer) watch(node *topologies.Node) error {
	senders := map[int]*topologies.Port{}
	for _, port := range node.Ports {
		senders[t.network.Port(port).Index()] = port.Peer
	}
	socket, err := t.network.Router(node).Tap()
	if err != nil {
		return err
	}
	return t.taps.Record(socket, func(f capture.Frame) string {
		if port := senders[f.Device]; port != nil && !f.Outgoing {
			t.note(f.Data, func(p *packet) { p.crossings = append(p.crossings, crossing{port, f.Time, isEncapsulated(f.Data)}) })
		}
		return ""
	})
}

func isEncapsulated(frame []byte) bool {
	parsed := gopacket.NewPacket(frame, layers.LayerTypeEthernet, gopacket.Lazy)
	const ethernetIPAndUDP = 3
	all := parsed.Layers()
	return len(all) < ethernetIPAndUDP || all[ethernetIPAndUDP-1].LayerType() != layers.LayerTypeUDP
}

func (t *Tracer) receive() {
	buffer := make([]byte, payloadSize)
	for {
		size, err := t.socket.Read(buffer)
		if err != nil {
			return // it has been closed
		}
		t.note(buffer[:size], func(p *packet) { p.received = true })
	}
}

// note changes the packet whose mark some bytes end in, if there is one.
func (t *Tracer) note(data []byte, change func(*packet)) {
	mark := data[max(0, len(data)-markSize):]
	if len(mark) < markSize || !bytes.HasPrefix(mark, t.tag[:]) {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if number := int(binary.BigEndian.Uint32(mark[tagSize:])); number < len(t.packets) {
		change(&t.packets[number])
	}
}

// Send sends one more packet, with the binding that the LSP has now, and returns the packet's number.
func (t *Tracer) Send(binding te.Segment, flow traffic.Flow) (number int, err error) {
	t.mu.Lock()
	number = len(t.packets)
	t.packets = append(t.packets, packet{})
	t.mu.Unlock()
	payload := binary.BigEndian.AppendUint32(append(make([]byte, payloadSize-markSize), t.tag[:]...), uint32(number))
	t.flows.Binding = binding
	etherType, data, err := t.flows.Packet(flow, payload)
	if err != nil {
		return number, err
	}
	return number, t.network.Router(t.entry.Head).Inject(etherType, data)
}

// Fate returns that of one packet.
func (t *Tracer) Fate(number int) Fate {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.packets[number].fate(t.entry)
}

// Fates returns one for each packet, in the order of sending.
func (t *Tracer) Fates() []Fate {
	t.mu.Lock()
	defer t.mu.Unlock()
	fates := make([]Fate, len(t.packets))
	for i, p := range t.packets {
		fates[i] = p.fate(t.entry)
	}
	return fates
}

// fate passes over a crossing that does not begin where the last one ended, which is a duplicate's.
func (p packet) fate(e Entry) Fate {
	slices.SortStableFunc(p.crossings, func(a, b crossing) int { return a.time.Compare(b.time) })
	f, at := Fate{Path: []string{e.Head.Name}}, e.Head
	for _, c := range p.crossings {
		if c.port.Node == at {
			at = c.port.Peer.Node
			f.Path = append(f.Path, at.Name)
		}
	}
	f.Arrived = p.received && at == e.Tail
	f.Plain = len(f.Path) > 2 && !p.crossings[0].encapsulated
	return f
}

// Close stops watching. Fates is then final, unless there is an error.
func (t *Tracer) Close() error {
	missed, err := t.taps.Close()
	if missed > 0 {
		err = errors.Join(err, fmt.Errorf("%d frames could not be read in time", missed))
	}
	err = errors.Join(err, t.socket.Close())
	t.reading.Wait()
	return err
}
