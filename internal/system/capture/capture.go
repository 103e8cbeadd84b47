// Package capture records frames from packet sockets in one pcapng file.
package capture

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// Frame is one frame that a socket saw.
type Frame struct {
	Device   int // the interface index
	Outgoing bool
	Time     time.Time // from the kernel
	Data     []byte    // valid only during the call
}

// Selector names the interface of the file that a frame belongs to, or returns "" to leave it out.
type Selector func(Frame) string

// File is a capture in progress.
type File struct {
	taps    []*tap
	reading sync.WaitGroup

	mu         sync.Mutex
	writer     *pcapgo.NgWriter
	interfaces map[string]int
	err        error
}

// New begins a file whose first interface has the given name.
func New(w io.Writer, first string) (*File, error) {
	options := pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "pceplab"}}
	writer, err := pcapgo.NewNgWriterInterface(w, describe(first), options)
	if err != nil {
		return nil, err
	}
	return &File{writer: writer, interfaces: map[string]int{first: 0}}, writer.Flush()
}

func describe(name string) pcapgo.NgInterface {
	const nanoseconds = 9
	return pcapgo.NgInterface{Name: name, LinkType: layers.LinkTypeEthernet, TimestampResolution: nanoseconds}
}

// Record takes over a raw packet socket, and writes what selector picks from it until Close.
func (f *File) Record(socket *os.File, selector Selector) error {
	t, err := newTap(socket)
	if err != nil {
		return errors.Join(err, socket.Close())
	}
	f.taps = append(f.taps, t)
	f.reading.Go(func() {
		write := func(frame Frame) {
			if name := selector(frame); name != "" {
				f.do(func() error { return f.write(name, frame) })
			}
		}
		err := t.read(write, func() { f.do(f.writer.Flush) })
		f.do(func() error { return err })
	})
	return nil
}

// do runs one operation on the file, unless an earlier one has failed.
func (f *File) do(operation func() error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.err == nil {
		f.err = operation()
	}
}

func (f *File) write(name string, frame Frame) (err error) {
	id, known := f.interfaces[name]
	if !known {
		if id, err = f.writer.AddInterface(describe(name)); err != nil {
			return err
		}
		f.interfaces[name] = id
	}
	size := len(frame.Data)
	return f.writer.WritePacket(gopacket.CaptureInfo{Timestamp: frame.Time, CaptureLength: size, Length: size, InterfaceIndex: id}, frame.Data)
}

// Close writes what the sockets still hold, and closes them. It returns how
// many frames the kernel dropped because they were not read in time.
func (f *File) Close() (missed int, err error) {
	for _, t := range f.taps {
		err = errors.Join(err, t.stop())
	}
	f.reading.Wait()
	// Closing a packet socket waits for the kernel's next grace period, which these can share.
	var closing sync.WaitGroup
	for _, t := range f.taps {
		missed += t.missed()
		closing.Go(func() { _ = t.socket.Close() }) // nothing was written to it
	}
	closing.Wait()
	if err = errors.Join(err, f.err); err != nil {
		return missed, fmt.Errorf("capture: %w", err)
	}
	return missed, nil
}
