package source

import (
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// hasByteOrderMark recognises UTF-8 and UTF-16, which is what PowerShell redirects into a file.
func hasByteOrderMark(b []byte) bool {
	return bytes.HasPrefix(b, []byte("\xef\xbb\xbf")) || bytes.HasPrefix(b, []byte("\xff\xfe")) || bytes.HasPrefix(b, []byte("\xfe\xff"))
}

// isText tells hex from raw PCEP, which is full of zero bytes.
func isText(b []byte) bool {
	return !bytes.ContainsFunc(b, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' })
}

// plainText streams UTF-8 with no byte-order mark, and with every line ending in \n.
func plainText(in io.Reader) io.Reader {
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
