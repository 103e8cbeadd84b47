// Package wire is the protocol between the host and the guest's init: frames
// on one virtio serial port.
package wire

import (
	"encoding/binary"
	"fmt"
	"io"
	"path/filepath"
	"time"
)

// Version must change with the protocol, because a snapshot holds the init that made it.
const Version = 1

// Kind says what a frame means.
type Kind uint8

// What the host sends.
const (
	Start    Kind = iota + 1 // Data is a Job in gob
	Stdin                    // Data is input, answered by Consumed
	StdinEnd                 // the input is over
	Signal                   // ID is the signal for the command
	Ping                     // answered by Pong
)

// What the guest sends.
const (
	Ready    Kind = iota + 64 // booted and waiting for Start
	Failed                    // Data says why the init gave up
	Stdout                    // Data is output
	Stderr                    // Data is error output
	Consumed                  // the command has taken one Stdin frame
	Pong                      // the guest is alive
	Open                      // Data is the absolute path of the new file ID
	Write                     // Data continues the file ID
	Close                     // the file ID is complete
	Exit                      // ID is the exit status, and nothing follows
)

// StdinWindow is how many Stdin frames the host may have unanswered.
const StdinWindow = 8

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

// Job is the command that the guest runs.
type Job struct {
	Path      string
	Args, Env []string // Args starts with the program's name
	Dir       string
	Libraries []string // loaded into memory with Path before it starts
	Writable  []string // absolute directories
	Clock     string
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
