package source

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"
)

var (
	// dumpStart is the first offset of xxd, hexdump -C or Wireshark. No message begins with a zero byte.
	dumpStart = regexp.MustCompile(`^(\s*#.*\n)*\s*(0x)?0{4,8}:?[ \t]`)

	// dumpLine is an offset and up to 16 bytes, singly or in pairs. A wider space ends them, before the column of text.
	dumpLine = regexp.MustCompile(`^\s*(?:0x)?[[:xdigit:]]{4,8}:?(?:\s*$|\s+(` +
		`(?:[[:xdigit:]]{4} ){0,7}(?:[[:xdigit:]]{4}|[[:xdigit:]]{2}\b  )|` +
		`(?:[[:xdigit:]]{2} {1,2}){0,15}[[:xdigit:]]{2}\b))`)
)

func readHex(in *bufio.Reader, f *framer) error {
	if head, _ := in.Peek(sniffed); dumpStart.Match(head) {
		return readDump(in, f)
	}
	return readDigits(in, f)
}

func readDump(in io.Reader, f *framer) error {
	lines := bufio.NewScanner(in)
	for number := 1; lines.Scan() && !f.out.stopped; number++ {
		line := strings.TrimSpace(lines.Text())
		if line == "" || line[0] == '#' {
			continue
		}
		if line == "*" {
			return fmt.Errorf("line %d: the dump leaves out repeated lines; make it with hexdump -Cv", number)
		}
		// The spaces end a last line that has no column of text.
		match := dumpLine.FindStringSubmatch(line + "  ")
		if match == nil {
			return fmt.Errorf("line %d: it is not an offset followed by bytes in hex", number)
		}
		data, _ := hex.DecodeString(strings.ReplaceAll(match[1], " ", "")) // the pattern admits only whole bytes
		f.add(data)
	}
	return lines.Err()
}

// readDigits takes pairs of digits with any usual prefix and separator, in lines of any length.
func readDigits(in *bufio.Reader, f *framer) error {
	var digits []byte
	deliver := func() {
		whole := len(digits) &^ 1
		data, _ := hex.AppendDecode(nil, digits[:whole])
		f.add(data)
		digits = append(digits[:0], digits[whole:]...)
	}
	defer deliver()
	line, comment := 1, false
	for !f.out.stopped {
		c, _, err := in.ReadRune()
		switch {
		case errors.Is(err, io.EOF) && len(digits)%2 != 0:
			return errors.New("the number of hex digits is odd")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case c == '\n':
			line, comment = line+1, false
			deliver()
		case comment || c == '#':
			comment = true
		case unicode.Is(unicode.ASCII_Hex_Digit, c) && c < unicode.MaxASCII:
			if len(digits) >= 4096 {
				deliver()
			}
			digits = append(digits, byte(c))
		case (c == 'x' || c == 'X') && len(digits)%2 != 0 && bytes.HasSuffix(digits, []byte("0")):
			digits = digits[:len(digits)-1]
		case !unicode.IsSpace(c) && !strings.ContainsRune(`,:-\x"`, c):
			return fmt.Errorf("line %d: %q is not a hex digit, and the input is neither a capture nor raw PCEP", line, c)
		}
	}
	return nil
}
