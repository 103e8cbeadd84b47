package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// delayReport is a PCRpt with an LSP object, an empty ERO and a one-way delay of 10 ms.
const delayReport = "\x20\x0a\x00\x18" + "\x20\x10\x00\x08\x00\x00\x50\x19" + "\x07\x10\x00\x04" + "\xf8\x20\x00\x08\x00\x00\x27\x10"

func captureSize(ctx context.Context) ([]line, error) {
	small, smallText, errSmall := decodeCapture(ctx, 100_000)
	large, largeText, errLarge := decodeCapture(ctx, 1_000_000)
	return []line{{
		"`pceplab decode --json` of a capture of 1,000,000 messages", largeText, "100,000: " + smallText, times(large, small) + " in time",
	}}, errors.Join(errSmall, errLarge)
}

func decodeCapture(ctx context.Context, messages int) (seconds float64, text string, err error) {
	file, err := os.CreateTemp("", "pceplab-bench")
	if err != nil {
		return 0, "", err
	}
	defer func() { err = errors.Join(err, file.Close(), os.Remove(file.Name())) }()
	if err := writeCapture(bufio.NewWriter(file), messages); err != nil {
		return 0, "", err
	}
	cmd, began := exec.CommandContext(ctx, binary, "decode", "--json", file.Name()), time.Now()
	if err := cmd.Run(); err != nil {
		return 0, "", err
	}
	seconds = time.Since(began).Seconds()
	return seconds, fmt.Sprintf("%.1f s; peak memory %d MiB", seconds, cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss>>10), nil
}

// writeCapture writes one TCP stream, with a message in each segment.
func writeCapture(w *bufio.Writer, messages int) error {
	const pcepPort, snapLength = 4189, 1500
	ip := layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolTCP, SrcIP: net.IP{192, 0, 2, 1}, DstIP: net.IP{192, 0, 2, 2}}
	tcp := layers.TCP{SrcPort: 40000, DstPort: pcepPort, ACK: true}
	pcap, packet := pcapgo.NewWriter(w), gopacket.NewSerializeBuffer()
	err := pcap.WriteFileHeader(snapLength, layers.LinkTypeRaw)
	for i := 0; i < messages && err == nil; i++ {
		tcp.Seq += uint32(len(delayReport))
		err = gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true}, &ip, &tcp, gopacket.Payload(delayReport))
		size := len(packet.Bytes())
		info := gopacket.CaptureInfo{Timestamp: time.UnixMilli(int64(i + 1)), CaptureLength: size, Length: size}
		err = errors.Join(err, pcap.WritePacket(info, packet.Bytes()))
	}
	return errors.Join(err, w.Flush())
}
