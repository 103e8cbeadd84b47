// Package wire is the protocol between the host and the guest's init: frames
// on one virtio serial port.
package wire

import (
	"embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/netip"
	"path/filepath"
	"strings"
	"time"
)

//go:embed pace.go sender.go stream.go wire.go
var source embed.FS

// Source is this package's code, which is part of the init that a snapshot holds.
func Source() fs.FS { return source }

// Kind says what a frame means.
type Kind uint8

// What the host sends.
const (
	Start   Kind = iota + 1 // Data is a Job in gob
	Signal                  // ID is the signal for the command
	Ping                    // answered by Pong
	Connect                 // the new stream ID is for the listener that Data names
)

// What the guest sends.
const (
	Ready  Kind = iota + 64 // booted and waiting for Start
	Failed                  // Data says why the init gave up
	Stdout                  // Data is output
	Stderr                  // Data is error output
	Pong                    // the guest is alive
	Create                  // Data is the absolute path of the new result file ID
	Write                   // Data continues the file ID
	Close                   // the file ID is complete
	Listen                  // the listener that Data names is open
	Dial                    // the new stream ID is for the DialRequest in Data, and begins with an Answer
	Exit                    // ID is the exit status, and nothing follows
)

// What both send, about the stream ID.
const (
	Data   Kind = iota + 128 // Data continues it
	Credit                   // half a window of it has been read
	End                      // the sender will write no more
	Reset                    // the sender will neither write nor read
)

// ChunkSize is the most stream data in one frame. A virtio port takes 32 KiB a write.
const ChunkSize = 32<<10 - headerSize

const (
	headerSize = 9
	maxData    = 8 << 20 // more than the kernel allows for arguments and environment
)

// Frame is one message.
type Frame struct {
	Kind Kind
	ID   uint32
	Data []byte
}

// Append appends the encoding of f to b.
func (f Frame) Append(b []byte) []byte {
	b = append(b, byte(f.Kind))
	b = binary.BigEndian.AppendUint32(b, f.ID)
	b = binary.BigEndian.AppendUint32(b, uint32(len(f.Data)))
	return append(b, f.Data...)
}

// Read reads one frame.
func Read(r io.Reader) (Frame, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return Frame{}, err
	}
	size := binary.BigEndian.Uint32(header[5:])
	if size > maxData {
		return Frame{}, fmt.Errorf("a frame of %d bytes is over the limit of %d", size, maxData)
	}
	f := Frame{Kind: Kind(header[0]), ID: binary.BigEndian.Uint32(header[1:]), Data: make([]byte, size)}
	_, err := io.ReadFull(r, f.Data)
	return f, err
}

// Answer says that a request succeeded, or why not. If the asker is gone, the next use of w finds out.
func Answer(w io.Writer, err error) {
	f := Frame{Kind: Ready}
	if err != nil {
		f = Frame{Kind: Failed, Data: []byte(err.Error())}
	}
	_, _ = w.Write(f.Append(nil))
}

// ReadAnswer returns the error that was given to Answer.
func ReadAnswer(r io.Reader) error {
	f, err := Read(r)
	if err == nil && f.Kind == Failed {
		return errors.New(string(f.Data))
	}
	return err
}

// DialRequest names a source, which may be zero, and a TCP address.
func DialRequest(from netip.Addr, address string) string {
	source, _ := from.MarshalText() // It cannot fail.
	return string(source) + " " + address
}

// ParseDial undoes DialRequest.
func ParseDial(request string) (from netip.Addr, address string) {
	source, address, _ := strings.Cut(request, " ")
	from, _ = netip.ParseAddr(source) // An empty source is the zero address.
	return from, address
}

// Job is the command that the guest runs.
type Job struct {
	Path      string
	Args, Env []string // Args starts with the program's name
	Dir       string
	Libraries []string // loaded into memory with Path before it starts
	Writable  []string // absolute directories
	Listeners []string // the names that Listen accepts
	Clock     string
	SkipsIdle bool // whether the clock jumps when the guest waits
	Paced     bool // whether the host holds it to its own pace
	Now       time.Time
	Entropy   []byte
}

// CheckWritable refuses a path that is not below one of dirs.
func CheckWritable(dirs []string, path string) error {
	for _, dir := range dirs {
		if name, err := filepath.Rel(dir, path); err == nil && name != "." && filepath.IsLocal(name) {
			return nil
		}
	}
	return fmt.Errorf("outside the directories that the guest may write, %q", dirs)
}
