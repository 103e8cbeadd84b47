package history

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

func TestCaptureKeepsTheLatestPackets(t *testing.T) {
	const packets, size = 5000, 333
	var c Capture
	// The writer's buffer cuts the file in the middle of blocks.
	writer, err := pcapgo.NewNgWriter(&c, layers.LinkTypeEthernet)
	for i := 0; i < packets && err == nil; i++ {
		data := binary.BigEndian.AppendUint32(make([]byte, size-4), uint32(i))
		err = writer.WritePacket(gopacket.CaptureInfo{CaptureLength: size, Length: size}, data)
	}
	if err := errors.Join(err, writer.Flush()); err != nil {
		t.Fatal(err)
	}
	if kept := len(c.Bytes()); kept < captureWindow || kept > 3*captureWindow {
		t.Errorf("%d bytes are kept", kept)
	}
	reader, err := pcapgo.NewNgReader(bytes.NewReader(c.Bytes()), pcapgo.DefaultNgReaderOptions)
	var numbers []int
	for err == nil {
		var data []byte
		data, _, err = reader.ReadPacketData()
		if err == nil {
			numbers = append(numbers, int(binary.BigEndian.Uint32(data[size-4:])))
		}
	}
	if !errors.Is(err, io.EOF) || len(numbers) == 0 || numbers[0] != packets-len(numbers) || numbers[len(numbers)-1] != packets-1 {
		t.Errorf("read %v, and then %v", numbers, err)
	}
}
