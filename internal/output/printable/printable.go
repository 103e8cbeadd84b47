// Package printable keeps text from users and peers from steering a terminal.
//
// Its escapes are those of JSON, so a line of JSON keeps its meaning.
package printable

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line returns text as one line, with an escape in the place of each control character but the tab.
func Line(text string) string { return strings.ReplaceAll(Lines(text), "\n", `\n`) }

// Lines is like Line, but keeps the newlines. A byte that is not UTF-8 becomes U+FFFD.
func Lines(text string) string {
	if !strings.ContainsFunc(text, steers) && utf8.ValidString(text) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if steers(r) {
			fmt.Fprintf(&escaped, `\u%04x`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// steers reports whether a character, other than a newline or a tab, can move the cursor or reorder the text around it.
func steers(r rune) bool {
	if r <= '~' {
		return r < ' ' && r != '\n' && r != '\t'
	}
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// Writer returns a writer that passes its text through Lines. A character may be split between two writes.
func Writer(w io.Writer) io.Writer { return &writer{to: w} }

type writer struct {
	to    io.Writer
	begun []byte // the first bytes of a character whose last ones are yet to come
}

func (w *writer) Write(b []byte) (int, error) {
	text := slices.Concat(w.begun, b)
	whole := 0
	for utf8.FullRune(text[whole:]) {
		_, size := utf8.DecodeRune(text[whole:])
		whole += size
	}
	w.begun = text[whole:]
	if _, err := io.WriteString(w.to, Lines(string(text[:whole]))); err != nil {
		return 0, err
	}
	return len(b), nil
}
