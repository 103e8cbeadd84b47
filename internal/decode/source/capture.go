package source

import (
	"errors"
	"fmt"
	"io"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// packetReader returns the next packet, which is valid until the next call.
type packetReader func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error)

// maxPacket is well above what offloading puts in one packet.
const maxPacket = 1 << 20

func openPcap(in io.Reader) (packetReader, error) {
	r, err := pcapgo.NewReader(in)
	if err != nil {
		return nil, err
	}
	r.SetSnaplen(maxPacket) // some writers exceed the limit that they declare
	return func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error) {
		data, info, err := r.ZeroCopyReadPacketData()
		return data, info, r.LinkType(), err
	}, nil
}

func openPcapng(in io.Reader) (packetReader, error) {
	r, err := pcapgo.NewNgReader(in, pcapgo.NgReaderOptions{WantMixedLinkType: true, SkipUnknownVersion: true})
	if err != nil {
		return nil, err
	}
	return func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error) {
		data, info, err := r.ZeroCopyReadPacketData()
		if err != nil {
			return nil, info, 0, err
		}
		link, _ := info.AncillaryData[0].(layers.LinkType)
		return data, info, link, nil
	}, nil
}

func readCapture(in io.Reader, open func(io.Reader) (packetReader, error), options Options, out *output) error {
	next, err := open(in)
	if err != nil {
		return fmt.Errorf("reading the capture's header: %w", err)
	}
	all := newFlows(options, out)
	defer all.flush()
	unsupported := map[layers.LinkType]bool{}
	for number := 1; !out.stopped; number++ {
		data, info, link, err := next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return fmt.Errorf("the capture is cut short in packet %d", number)
		case err != nil:
			return fmt.Errorf("packet %d: %w", number, err)
		}
		r := Record{Packet: number, Time: info.Timestamp}
		if first := firstLayer(link); first != nil {
			if tcp := findTCP(data, first, &r); tcp != nil {
				all.add(r, tcp)
			}
		} else if !unsupported[link] {
			unsupported[link], r.Note = true, fmt.Sprintf("packets of link type %d cannot be read", link)
			out.emit(r)
		}
	}
	return nil
}

func firstLayer(link layers.LinkType) gopacket.Decoder {
	switch link {
	case layers.LinkTypeIPv4, layers.LinkTypeIPv6, 12, 14: // the last two are raw IP on some systems
		return layers.LinkTypeRaw
	case layers.LinkTypeEthernet, layers.LinkTypeRaw, layers.LinkTypeLinuxSLL, layers.LinkTypeLinuxSLL2,
		layers.LinkTypeNull, layers.LinkTypeLoop, layers.LinkTypePPP:
		return link
	}
	return nil
}

// findTCP looks through VLANs, labels and tunnels, and stores the innermost addresses in r.
func findTCP(data []byte, first gopacket.Decoder, r *Record) *layers.TCP {
	var network gopacket.Flow
	for _, layer := range gopacket.NewPacket(data, first, gopacket.NoCopy).Layers() {
		switch layer := layer.(type) {
		case gopacket.NetworkLayer:
			network = layer.NetworkFlow()
		case *layers.TCP:
			source, _ := netip.AddrFromSlice(network.Src().Raw())
			destination, _ := netip.AddrFromSlice(network.Dst().Raw())
			r.Source, r.Destination = netip.AddrPortFrom(source, uint16(layer.SrcPort)), netip.AddrPortFrom(destination, uint16(layer.DstPort))
			return layer
		}
	}
	return nil
}
