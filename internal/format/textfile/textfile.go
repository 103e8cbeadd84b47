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
	data, err := ReadAll(f, limit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	text, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadAll returns at most limit bytes, undecoded. A pipe has no size to ask for, so
// the limit is on what is read. Errors leave it to the caller to name the file.
func ReadAll(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if failure, ok := errors.AsType[*os.PathError](err); ok {
		return nil, failure.Err
	} else if err != nil {
		return nil, err
	}
	return data, CheckSize(data, limit)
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
	data = bytes.TrimLeft(repair(data), byteOrderMark)
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	return norm.NFC.Bytes(data), nil
}

const byteOrderMark = "\ufeff"

// IsGuessed reports whether Decode takes bytes for Windows-1252, which may be in another code page.
func IsGuessed(data []byte) bool { return detect(data) == nil && !utf8.Valid(data) }

// repair reads each byte that is not UTF-8 as Windows-1252. That decodes a whole file
// in that code page, and a UTF-8 file that one such character was pasted into.
func repair(data []byte) []byte {
	if utf8.Valid(data) {
		return data
	}
	text := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}

// detect returns nil for UTF-8 and Windows-1252. Without a byte-order mark, the zero bytes of an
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
	}
	return nil
}
