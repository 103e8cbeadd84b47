package scenarios

import (
	"fmt"
	"io"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/system/capture"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
)

const pcepInterface = "pcep"

func (l *Lab) startCapture() error {
	readers := []io.Writer{&l.files.pcep, &l.files.recent}
	if slices.ContainsFunc(l.scope.roster.PCEs(), (*roster.Member).IsOutside) { // or else they see every session
		observed := l.wire.Capture()
		l.onClose(observed.Close)
		readers = append(readers, observed)
	}
	if !l.options.CaptureAll {
		readers = append(readers, l.files.capture)
	}
	if _, err := l.capturePCEP(io.MultiWriter(readers...)); err != nil || !l.options.CaptureAll {
		return err
	}
	file, err := l.capturePCEP(l.files.capture)
	if err != nil {
		return err
	}
	for _, node := range l.topology.Nodes {
		// Frames are taken as they arrive: once each, and after netem.
		names := map[int]string{}
		for _, port := range node.Ports {
			names[l.network.Port(port).Index()] = fmt.Sprintf("%s: %s > %s", port.Link.Name, port.Peer.Node.Name, node.Name)
		}
		err := tap(file, l.network.Router(node).Host, func(f capture.Frame) string {
			if f.Outgoing {
				return ""
			}
			return names[f.Device]
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *Lab) capturePCEP(w io.Writer) (*capture.File, error) {
	file, err := capture.New(w, pcepInterface)
	if err != nil {
		return nil, err
	}
	l.onClose(func() error {
		missed, err := file.Close()
		if missed > 0 {
			l.warn(fmt.Sprintf("the capture lacks %d frames that it could not read in time", missed))
		}
		return err
	})
	tapped := map[*emulator.Host]bool{}
	for _, pce := range l.scope.roster.PCEs() {
		if host := l.network.PCEHost(pce.Name); !tapped[host] {
			tapped[host] = true
			if err := tap(file, host, newPCEPSelector()); err != nil {
				return nil, err
			}
		}
	}
	return file, nil
}

func tap(file *capture.File, host *emulator.Host, selector capture.Selector) error {
	socket, err := host.Tap()
	if err != nil {
		return err
	}
	return file.Record(socket, selector)
}

func newPCEPSelector() capture.Selector {
	var (
		ethernet layers.Ethernet
		ipv4     layers.IPv4
		ipv6     layers.IPv6
		tcp      layers.TCP
		decoded  []gopacket.LayerType
	)
	parser := gopacket.NewDecodingLayerParser(layers.LayerTypeEthernet, &ethernet, &ipv4, &ipv6, &tcp)
	parser.IgnoreUnsupported = true
	return func(f capture.Frame) string {
		// Between two PCEs a frame crosses the loopback device, which shows it going and coming.
		const loopback, layersToTCP = 1, 3
		if f.Device == loopback && f.Outgoing || parser.DecodeLayers(f.Data, &decoded) != nil || len(decoded) < layersToTCP {
			return ""
		}
		if tcp.SrcPort != pcep.Port && tcp.DstPort != pcep.Port {
			return ""
		}
		return pcepInterface
	}
}
