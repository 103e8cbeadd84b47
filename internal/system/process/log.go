package process

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/pceplab/pceplab/internal/output/printable"
)

// What is kept of a program's output, which may never end.
const (
	maxLog    = 64 << 20
	tailBytes = 4 << 10
	tailLines = 20
)

// Log writes a program's output to a file, and remembers its end. Writing never
// fails, since that would kill the program for a fault that is not its own.
type Log struct {
	file    io.Writer
	written int
	err     error
	tail    []byte
}

// NewLog returns a Log that writes to file.
func NewLog(file io.Writer) *Log { return &Log{file: file} }

// Begin writes the line that precedes the output of one run.
func (l *Log) Begin(heading string) {
	fmt.Fprintln(l, heading)
	l.tail = nil
}

func (l *Log) Write(p []byte) (int, error) {
	if l.err == nil && l.written < maxLog {
		l.written += len(p)
		_, l.err = l.file.Write(p)
		if l.err == nil && l.written >= maxLog {
			_, l.err = fmt.Fprintf(l.file, "\n# pceplab keeps only the first %d MiB\n", maxLog>>20)
		}
	}
	l.tail = append(l.tail, p...)
	l.tail = l.tail[max(0, len(l.tail)-tailBytes):]
	return len(p), nil
}

// Tail returns the last lines of the latest run.
func (l *Log) Tail() []string {
	text := string(bytes.TrimRight(bytes.ToValidUTF8(l.tail, nil), "\r\n"))
	if text == "" {
		return nil
	}
	lines := strings.Split(text, "\n")
	return lines[max(0, len(lines)-tailLines):]
}

// Indent returns lines of output as they follow a message: each on a new line, indented, and printable.
func Indent(lines []string) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString("\n  " + printable.Line(strings.TrimSuffix(line, "\r")))
	}
	return text.String()
}
