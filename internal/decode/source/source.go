// Package source finds the PCEP messages in a file: a pcap or pcapng capture,
// raw bytes or hex, each of them gzipped or not. It streams, in bounded memory.
package source

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/internal/format/textfile"
)

// Record is a message, bytes that should have been one, or a note about the input.
type Record struct {
	// In a capture, the packet that completed it, counted from 1, and its connection.
	Packet              int
	Time                time.Time
	Source, Destination netip.AddrPort

	Offset int64  // in the file's bytes, or in what was seen of this direction of the connection
	Data   []byte // the caller may keep it; it need not be well-formed; nil in a note
	Note   string // such as that the capture lacks some bytes
	Signal Signal // only with Options.Signals, and then there is neither Data nor Note
}

// Options widen the search.
type Options struct {
	// Ports are TCP ports to read besides 4189. A connection that is seen to
	// begin with an Open or a StartTLS is read whatever its ports.
	Ports []uint16
	// Signals adds records for what TCP shows about each direction.
	Signals bool
}

// sniffed is how much of any other file decides its format.
const sniffed = 512

// Read yields the records of r in order. After an error, which comes last,
// the records so far are still good.
func Read(r io.Reader, options Options) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		out := &output{yield: yield, signals: options.Signals}
		if err := read(r, options, out); err != nil && !out.stopped {
			yield(Record{}, err)
		}
	}
}

// output remembers that the consumer has had enough, so that the readers need ask only between packets.
type output struct {
	yield   func(Record, error) bool
	stopped bool
	signals bool
}

func (o *output) emit(r Record) { o.stopped = o.stopped || !o.yield(r, nil) }

func read(r io.Reader, options Options, out *output) error {
	in := bufio.NewReaderSize(r, 64<<10)
	if magic, _ := in.Peek(2); string(magic) == "\x1f\x8b" {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return fmt.Errorf("reading gzip: %w", err)
		}
		in = bufio.NewReaderSize(unzipped, 64<<10)
	}
	// A live capture may be slow to go on, so its magic number alone decides.
	head, err := in.Peek(4)
	if len(head) == 0 {
		if errors.Is(err, io.EOF) {
			return errors.New("the input is empty")
		}
		return err
	}
	switch string(head) {
	case "\x0a\x0d\x0d\x0a":
		return readCapture(in, openPcapng, options, out)
	case "\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", "\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1":
		return readCapture(in, openPcap, options, out)
	}
	f := &framer{out: out}
	defer f.flush()
	head, _ = in.Peek(sniffed)
	if isText(head) || hasByteOrderMark(head) {
		return readHex(bufio.NewReader(textfile.Stream(in)), f)
	}
	for buffer := make([]byte, 32<<10); !out.stopped; {
		n, err := in.Read(buffer)
		f.add(buffer[:n])
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}
