// Package textfile reads text in the encodings that editors and shells save it in.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// Read returns the decoded text of a file of at most limit bytes. Errors name the file.
func Read(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// A pipe has no size to ask for, so the limit is on what is read.
	data, err := io.ReadAll(io.LimitReader(f, limit+1))
	if err != nil {
		return nil, err
	}
	if err := CheckSize(data, limit); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	text, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// CheckSize refuses data of more than limit bytes.
func CheckSize(data []byte, limit int64) error {
	switch {
	case int64(len(data)) <= limit:
		return nil
	case limit%(1<<20) == 0:
		return fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	}
	return fmt.Errorf("the file is larger than the limit of %d bytes", limit)
}

// Decode converts UTF-8, UTF-16, UTF-32 or Windows-1252 to UTF-8 with no byte-order
// mark, with every line ending in \n, and with accents composed, so that names
// that look alike are alike. The result may share memory with data.
func Decode(data []byte) ([]byte, error) {
	if e := detect(data); e != nil {
		var err error
		if data, err = e.NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("the file's encoding is damaged: %w", err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("the file is not text: it holds a zero byte")
	}
	data = bytes.TrimLeft(data, byteOrderMark)
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	return norm.NFC.Bytes(data), nil
}

const byteOrderMark = "\ufeff"

// detect returns nil for UTF-8. Without a byte-order mark, the zero bytes of an
// ASCII first character give the width and the order (YAML 1.2, section 5.2).
func detect(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	zeros := func(from, to int) bool { return len(data) >= to && bytes.Count(data[from:to], []byte{0}) == to-from }
	switch {
	case starts("\x00\x00\xfe\xff"), zeros(0, 3):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe\x00\x00"), zeros(1, 4):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\xfe\xff"), zeros(0, 1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case starts("\xff\xfe"), zeros(1, 2):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return nil
	case starts(byteOrderMark):
		return unicode.UTF8 // it says that it is UTF-8, so only the bad bytes are replaced
	}
	return charmap.Windows1252
}
