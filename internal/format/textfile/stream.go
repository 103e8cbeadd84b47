package textfile

import (
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Stream is for text of any length. It converts UTF-16 that has a byte-order mark
// to UTF-8 with none, and ends every line in \n.
func Stream(in io.Reader) io.Reader {
	return &lineEnds{in: transform.NewReader(in, unicode.BOMOverride(transform.Nop))}
}

type lineEnds struct {
	in       io.Reader
	previous byte
}

func (l *lineEnds) Read(b []byte) (int, error) {
	n, err := l.in.Read(b)
	kept := b[:0]
	for _, c := range b[:n] {
		if c == '\r' {
			kept = append(kept, '\n')
		} else if c != '\n' || l.previous != '\r' {
			kept = append(kept, c)
		}
		l.previous = c
	}
	return len(kept), err
}
